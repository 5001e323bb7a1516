#include "inverse/TraceCap_Band.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "sparse/TraceCap_Joining.hpp"
#include "sparse/TraceCap_RowProducts.hpp"

namespace TraceCap::detail {
namespace {

/// y_k = x_rows(k)
void pick(const std::vector<LO>& rows, const MultiVector& x, MultiVector& y) {
  const auto from = x.getData(0);
  const auto to = y.getDataNonConst(0);
  for (size_t k = 0; k < rows.size(); ++k) to[k] = from[rows[k]];
}

/// x_rows(k) = y_k
void put(const std::vector<LO>& rows, const MultiVector& y, MultiVector& x) {
  const auto from = y.getData(0);
  const auto to = x.getDataNonConst(0);
  for (size_t k = 0; k < rows.size(); ++k) to[rows[k]] = from[k];
}

}  // namespace

Band::Band(const std::vector<MatrixPtr>& terms, const std::vector<Place>& places, GO gatherLimit,
           const std::vector<double>& weights) {
  const MapPtr all = terms.front()->getRowMap();
  std::vector<bool> isConstraint;
  std::vector<double> ownWeights;
  for (LO i = 0; i < localSize(*all); ++i) {
    if (places[i] == Place::Outside) continue;
    rows_.push_back(i);
    isConstraint.push_back(places[i] == Place::Constraint);
    ownWeights.push_back(weights.empty() ? 1 : weights[i]);
  }
  const MapPtr band = contiguousMap(rows_.size(), all->getComm());
  const LO n = localSize(*all);
  Strip inside{n, {}, std::vector<bool>(n)};
  for (const LO i : rows_) inside.isKept[i] = true;
  {
    const ScopedTimer timer("Band::extract");
    Strip outward = inside;
    std::vector<GO> idInBand(n, -1);
    for (LO k = 0; k < localSize(*band); ++k) idInBand[rows_[k]] = band->getGlobalElement(k);
    std::vector<bool> isNeighbour(n);
    for (const MatrixPtr& term : terms) {
      const std::vector<GO>& ids =
          inside.terms.emplace_back(Placed{term, withGhosts(*term, idInBand)}).columns;
      std::vector<GO>& others =
          outward.terms.emplace_back(Placed{term, idsOf(*term->getColMap())}).columns;
      for (size_t j = 0; j < ids.size(); ++j) others[j] = ids[j] < 0 ? others[j] : -1;
      const auto touchesBand = [A = rowsOf(*term), id = ids.data()](LO i) {
        return id[i] < 0 && std::any_of(A.columns + A.starts[i], A.columns + A.starts[i + 1],
                                        [id](LO j) { return id[j] >= 0; });
      };
      for (const LO i : rowsWhere(n, touchesBand)) isNeighbour[i] = true;
    }
    for (LO i = 0; i < n; ++i) {
      if (isNeighbour[i]) neighbours_.push_back(i);
    }
    outward_ = joined(band, all, outward);
    std::swap(inside.isKept, isNeighbour);
    inward_ = joined(contiguousMap(neighbours_.size(), all->getComm()), band, inside);
    std::swap(inside.isKept, isNeighbour);
  }
  if (size() == 0) return;
  for (Placed& term : inside.terms) term.rowFactors = weights;
  const MatrixPtr own = joined(band, band, std::exchange(inside, {}));
  solver_ = DirectSolver(own, isConstraint, gatherLimit).factor();
  require(!solver_.op.is_null(), "the system is singular next to the interface: some motion of ",
          "it costs no energy, as the twist of a straight beam may, or the level of a stiff "
          "interface behind an all but tight wall.\nFix that motion, or give it a weak spring.");
  if (!weights.empty()) solver_.op = composed({solver_.op, diagonalOperator(band, ownWeights)});
}

Op Band::among(const MapPtr& rows, LO first) const {
  const MapPtr band = outward_->getRowMap();
  const auto offset =
      static_cast<LO>(std::lower_bound(rows_.begin(), rows_.end(), first) - rows_.begin());
  return composed({selection(band, rows, offset), solver_.op, embedding(rows, band, offset)});
}

Op Band::alone() const {
  const MapPtr band = outward_->getRowMap();
  return columnByColumn(linearOperator(
      outward_->getDomainMap(), [rows = rows_, solve = solver_.op, local = Vector(band),
                                 y = Vector(band)](const MultiVector& b, MultiVector& x) mutable {
        pick(rows, b, local);
        solve->apply(local, y);
        x.putScalar(0);
        put(rows, y, x);
      }));
}

Op Band::around(const Op& V) const {
  if (size() == 0) return V;
  const MapPtr all = outward_->getDomainMap();
  const MapPtr band = outward_->getRowMap();
  return linearOperator(all, [*this, V, inward = RowProducts(inward_),
                              outward = RowProducts(outward_), r = unsetVector(all),
                              local = Vector(band),
                              y = Vector(band)](const MultiVector& b, MultiVector& x) mutable {
    // y = (R A R^T)^-1 R b
    pick(rows_, b, local);
    solver_.op->apply(local, y);
    // x = V (b - A R^T y)
    double* rest = writable(r);
    copyValues(valuesIn(b), localSize(*b.getMap()), rest);
    inward.forEach(y, [rest, row = neighbours_.data()](LO k, double Ay) { rest[row[k]] -= Ay; });
    for (const LO i : rows_) rest[i] = 0;
    V->apply(r, x);
    // The last step gives the band the values that go with x outside it.
    outward.forEach(x, [load = writable(local)](LO k, double Ax) { load[k] -= Ax; });
    solver_.op->apply(local, y);
    put(rows_, y, x);
  });
}

}  // namespace TraceCap::detail
