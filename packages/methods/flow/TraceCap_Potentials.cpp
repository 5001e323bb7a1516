#include "methods/flow/TraceCap_Potentials.hpp"

#include "core/TraceCap_Timer.hpp"
#include "sparse/TraceCap_Assembly.hpp"
#include "sparse/TraceCap_RowProducts.hpp"
#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::detail {
namespace {

bool isSolvedFirst(const Anatomy& a, LO j) {
  return a.isPrimal(j) && a.kind(j) != Kind::Flux && a.isDense[j] == 0;
}

/// A Laplacian, with one diagonal entry doubled in each piece that floats.
MatrixPtr anchored(const MatrixPtr& A) {
  constexpr double zero = 1e-12;
  const Rows rows = rowsOf(*A);
  std::vector<char> isAnchor(rows.count);
  Forest forest(*A);
  const auto read = [rows, found = isAnchor.data()](LO i, auto join) {
    double sum = 0;
    double size = 0;
    rows.forEachNonzeroIn(i, [&](LO j, double a) {
      join(j, i);
      sum += a;
      size += std::abs(a);
    });
    found[i] = static_cast<char>(std::abs(sum) > zero * size);
  };
  scatterFromRows<LO>(rows.count, read, [&](LO j, LO i) { forest.join(i, j); });
  const Pieces pieces = forest.pieces();
  const std::vector<double> anchors = pieces.sums([&](LO i) { return isAnchor[i]; });
  if (pieces.count([&](LO piece) { return anchors[piece] == 0; }) == 0) return A;
  const GO first = A->getRowMap()->getMinGlobalIndex();
  return transformed(*A, [&](LO i, LO j, double a) {
    return i == j && anchors[pieces.of(i)] == 0 && pieces.id(pieces.of(i)) == first + i ? 2 * a : a;
  });
}

/// The skew part of the weighted system, between two factors W that vanish outside the velocity.
Op advectionOf(const Anatomy& a, const std::vector<double>& permeability) {
  const MapPtr all = a.matrix->getRowMap();
  return linearOperator(
      all, [K = a.matrix, weights = vectorOf(all, a.weight), W = vectorOf(all, permeability),
            forth = unsetVector(all),
            back = unsetVector(all)](const MultiVector& x, MultiVector& y) mutable {
        K->apply(x, forth);
        back.elementWiseMultiply(1, weights, x, 0);
        K->apply(back, y, Teuchos::TRANS);
        y.elementWiseMultiply(0.5, weights, forth, -0.5);
        y.elementWiseMultiply(1, W, y, 0);
      });
}

/// Between a whole vector, and some of its rows with their factors.
class Unknowns {
 public:
  Unknowns(const Selection& some, const std::vector<double>& rowFactors,
           const std::vector<double>& columnFactors)
      : rows_(some.rows) {
    weights_.reserve(rows_.size());
    units_.reserve(rows_.size());
    for (const LO i : rows_) {
      weights_.push_back(rowFactors[i]);
      units_.push_back(columnFactors[i]);
    }
  }

  /// Of a residual.
  void pick(const MultiVector& r, double sign, Vector& part) const {
    forEachRow(count(), [sign, row = rows_.data(), w = weights_.data(), from = valuesIn(r),
                         to = writable(part)](LO k) { to[k] = sign * w[k] * from[row[k]]; });
  }
  void unpick(const std::vector<LO>& chosen, double sign, const Vector& part,
              MultiVector& r) const {
    const double* from = valuesIn(part);
    double* to = writable(r);
    for (const LO k : chosen) to[rows_[k]] = sign * from[k] / weights_[k];
  }
  /// Into a solution.
  void put(const Vector& part, MultiVector& x) const {
    forEachRow(count(), [row = rows_.data(), unit = units_.data(), from = valuesIn(part),
                         to = writable(x)](LO k) { to[row[k]] = unit[k] * from[k]; });
  }

 private:
  LO count() const { return static_cast<LO>(rows_.size()); }

  std::vector<LO> rows_;
  std::vector<double> weights_;
  std::vector<double> units_;
};

/// y += sign A x, where null is zero.
Action adding(const MatrixPtr& A, double sign) {
  if (A.is_null() || A->getGlobalNumEntries() == 0) return [](const MultiVector&, MultiVector&) {};
  return [sign, products = RowProducts(A)](const MultiVector& x, MultiVector& y) {
    products.forEach(x, [sign, to = writable(y)](LO k, double Ax) { to[k] += sign * Ax; });
  };
}

}  // namespace

Potentials::Potentials(const Anatomy& a)
    : anatomy_(a),
      fluxes_(*a.matrix, flagsWhere(a.rowCount(), [&](LO i) { return a.kind(i) == Kind::Flux; })),
      potentials_(*a.matrix, flagsWhere(a.rowCount(), [&](LO i) { return a.isPotential(i); })),
      rowFactors_(a.weight),
      columnFactors_(a.weight.size(), 1) {
  const ScopedTimer timer("Embedded::potentials");
  for (LO j = 0; j < static_cast<LO>(a.weight.size()); ++j) {
    if (a.isPotential(j)) rowFactors_[j] *= columnFactors_[j] = a.unit(j);
    if (a.kind(j) == Kind::Flux) rowFactors_[j] = 1 / a.diagonal[j];
  }
  std::vector<double> negated = columnFactors_;
  for (double& factor : negated) factor = -factor;
  C_ = Z_ = blockOf(a.matrix, potentials_, potentials_, rowFactors_, std::move(negated));
  if (!fluxes_.isEmpty()) {
    E_ = blockOf(a.matrix, potentials_, fluxes_, rowFactors_);
    DinvEt_ = blockOf(a.matrix, fluxes_, potentials_, rowFactors_, columnFactors_);
    C_ = matrixProductPlus(*E_, *DinvEt_, Z_);
  }

  // s = diag(B diag(A)^-1 B^T)
  const Rows K = rowsOf(*a.matrix);
  const std::vector<double> c = diagonalOf(*C_);
  Q_.resize(c.size());
  forEachRow(static_cast<LO>(c.size()), [&](LO k) {
    const LO i = potentials_.rows[k];
    if (a.kind(i) == Kind::Head) return;
    double s = 0;
    K.forEachIn(i, [&](LO j, double aij) {
      const double b = rowFactors_[i] * aij;
      if (isSolvedFirst(a, j) && a.diagonal[j] != 0) s += b * (b / (a.weight[j] * a.diagonal[j]));
    });
    Q_[k] = a.kind(i) == Kind::Pressure ? 2 * s : std::sqrt(s) * std::sqrt(std::abs(c[k]));
  });
}

std::vector<double> Potentials::compliances() const {
  std::vector<double> alpha(anatomy_.rowCount());
  for (size_t k = 0; k < Q_.size(); ++k) {
    const LO i = potentials_.rows[k];
    if (anatomy_.kind(i) == Kind::Wall) alpha[i] = Q_[k] / (rowFactors_[i] * columnFactors_[i]);
  }
  return alpha;
}

std::vector<double> Potentials::permeability(const Op& S) const {
  // A tie holds the velocity beside it, however freely the two then move together.
  constexpr double mostBesideTie = 4;
  const Anatomy& a = anatomy_;
  std::vector<double> force(a.rowCount());
  for (LO i = 0; i < a.rowCount(); ++i) {
    force[i] = isSolvedFirst(a, i) ? a.diagonal[i] * a.unit(i) : 0;
  }
  std::vector<double> W = valuesOf(product(S, vectorOf(a.matrix->getRowMap(), force)));

  std::vector<char> isTied(a.rowCount());
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double) {
    if (a.isPrimal(i) && a.kind(j) == Kind::Other && a.crossesInterface(i, j)) isTied[i] = 1;
  });
  std::vector<float> isBeside(a.side.size());
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double) { isBeside[j] += isTied[i]; });
  isBeside = addedToOwners(*a.matrix, std::move(isBeside));
  for (LO i = 0; i < a.rowCount(); ++i) {
    const double w = std::clamp(W[i] / a.unit(i), 1.0, isBeside[i] > 0 ? mostBesideTie : HUGE_VAL);
    W[i] = force[i] != 0 ? w / (a.weight[i] * a.diagonal[i]) : 0;
  }
  return W;
}

Op Potentials::schurInverse(const MatrixPtr& B, const Op& S, const Invert& invert) const {
  const Anatomy& a = anatomy_;
  const MapPtr map = potentials_.map;
  if (S.is_null()) return invert(anchored(C_), {});

  const std::vector<double> W = permeability(S);
  std::vector<double> factors = W;
  for (LO i = 0; i < a.rowCount(); ++i) factors[i] *= a.weight[i];
  const Selection all(*a.matrix, std::vector<bool>(a.rowCount(), true));
  const MatrixPtr WBt = blockOf(a.matrix, all, potentials_, std::move(factors), columnFactors_);
  const Op far = invert(anchored(matrixProductPlus(*B, *WBt, C_)), {});
  const MatrixPtr sum = matrixSum(*C_, 1, *diagonalMatrix(map, Q_));
  const Op near = C_->getGlobalNumEntries() > 0 ? invert(anchored(sum), {}) : jacobiOf(*sum);
  // As in a least-squares commutator, advection adds V(C + B W B^T) B W N W B^T z.
  const Op advected = a.isSymmetric ? Op() : composed({far, B, advectionOf(a, W), WBt});

  return linearOperator(map,
                        [=, C = RowProducts(C_), z = unsetVector(map), rest = unsetVector(map)](
                            const MultiVector& g, MultiVector& p) mutable {
                          far->apply(g, z);
                          C.forEach(z, [from = valuesIn(g), to = writable(rest)](LO k, double Cz) {
                            to[k] = from[k] - Cz;
                          });
                          near->apply(rest, p);
                          p.update(1, z, 1);
                          if (!advected.is_null()) advected->apply(z, p, Teuchos::NO_TRANS, 1, 1);
                        });
}

Op Potentials::around(const Op& S, const Invert& invert) const {
  const Anatomy& a = anatomy_;
  const MapPtr all = a.matrix->getRowMap();
  const auto solvedFirst = [&] {
    return Selection::inPlace(*a.matrix,
                              flagsWhere(a.rowCount(), [&](LO i) { return isSolvedFirst(a, i); }));
  };
  const MatrixPtr B =
      S.is_null() ? MatrixPtr() : blockOf(a.matrix, potentials_, solvedFirst(), rowFactors_);
  const Op V = schurInverse(B, S, invert);
  const Op Minv = a.flow.fluxInverse;
  const std::vector<LO> others =
      rowsWhere(a.rowCount(), [&](LO i) { return S.is_null() && a.kind(i) == Kind::Other; });
  const std::vector<LO> walls = rowsWhere(
      localSize(*potentials_.map), [&](LO k) { return a.kind(potentials_.rows[k]) == Kind::Wall; });
  const bool fluxesLoadWalls = !fluxes_.isEmpty() && onAnyRank(a.comm(), !walls.empty());

  return linearOperator(
      all,
      [=, &a, flux = Unknowns(fluxes_, rowFactors_, columnFactors_),
       potential = Unknowns(potentials_, rowFactors_, columnFactors_), plusB = adding(B, 1),
       plusE = adding(E_, 1), minusDinvEt = adding(DinvEt_, -1), minusZ = adding(Z_, -1),
       load = Workspace(all), g = unsetVector(potentials_.map), p = unsetVector(potentials_.map),
       q = Workspace(potentials_.map), s = unsetVector(fluxes_.map),
       f = unsetVector(fluxes_.map)](const MultiVector& r, MultiVector& x) mutable {
        // s = diag(M)^-1 r_f,  g = E s - r_p
        flux.pick(r, 1, s);
        potential.pick(r, -1, g);
        plusE(s, g);
        // u = S r_u,  g += B u
        if (S.is_null()) {
          double* to = writable(x);
          const double* from = valuesIn(r);
          for (const LO i : others) to[i] = a.side[i] == Side::Fixed ? from[i] / a.diagonal[i] : 0;
        } else {
          if (fluxesLoadWalls) {
            copyValues(valuesIn(r), a.rowCount(), writable(load.like(r)));
            potential.unpick(walls, -1, g, load.like(r));
          }
          S->apply(fluxesLoadWalls ? load.like(r) : r, x);
          plusB(x, g);
        }
        V->apply(g, p);
        // f = M^-1 (r_f - E^T p)
        minusDinvEt(p, s);
        if (!Minv.is_null()) Minv->apply(s, f);
        if (S.is_null()) {
          // q = V(C) (E f - Z p - r_p),  p += q,  f -= diag(M)^-1 E^T q
          potential.pick(r, -1, g);
          plusE(f, g);
          minusZ(p, g);
          V->apply(g, q.like(g));
          p.update(1, q.like(g), 1);
          minusDinvEt(q.like(g), f);
        }
        potential.put(p, x);
        flux.put(f, x);
      });
}

}  // namespace TraceCap::detail
