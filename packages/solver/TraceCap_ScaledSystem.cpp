#include "solver/TraceCap_ScaledSystem.hpp"

#include <cfloat>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {

namespace {

/// On a regular mesh all rows round alike, so the noise has a mean.
double roundingOf(double size, GO row) { return (0.25 + noiseAt(row)) * DBL_EPSILON / 2 * size; }

}  // namespace

ScaledSystem::ScaledSystem(std::shared_ptr<const Reading> system)
    : reading_(std::move(system)),
      products_(matrix()),
      scaling_(vectorOf(reading_->stackedMap(), anatomy().scaling)),
      quantities_(anatomy()) {
  const auto first = anatomy().weight.begin();
  isWeighted_ = std::any_of(first, first + anatomy().rowCount(), [](double w) { return w != 1; });
}

Op ScaledSystem::balancedMatrix() const {
  return columnByColumn(linearOperator(
      scaling_.getMap(), [owner = reading_, A = products_](const MultiVector& x, MultiVector& y) {
        A.forEach(x, [to = writable(y)](LO i, double Ax) { to[i] = Ax; });
        owner->anatomy().kernel.balance(*y.getVectorNonConst(0));
      }));
}

Vector ScaledSystem::freeWeights() const {
  Vector weights(scaling_, Teuchos::Copy);
  for (const LO i : anatomy().dirichletRows) {
    if (anatomy().side[i] == Side::Fixed) weights.replaceLocalValue(i, 0);
  }
  return weights;
}

Op ScaledSystem::jacobi() const {
  return columnByColumn(
      linearOperator(scaling_.getMap(), [owner = reading_](const MultiVector& r, MultiVector& z) {
        const Anatomy& a = owner->anatomy();
        forEachRow(a.rowCount(),
                   [from = valuesIn(r), to = writable(z), d = a.scaling.data(),
                    W = a.weight.data()](LO i) { to[i] = d[i] * from[i] * d[i] / std::abs(W[i]); });
      }));
}

Vector ScaledSystem::symmetrizingSigns(const std::string& user) const {
  constexpr double tolerance = 1e-4;
  const Anatomy& a = anatomy();
  std::vector<double> signs(a.rowCount());
  bool areSigns = a.isSymmetric;
  for (LO i = 0; i < a.rowCount(); ++i) {
    signs[i] = std::copysign(1.0, a.weight[i]);
    areSigns = areSigns && std::abs(a.weight[i] - signs[i]) < tolerance;
  }
  require(onAllRanks(a.comm(), areSigns), "TraceCap: ", user,
          " needs a symmetric system, and this ",
          "one is not.\nSolve it with GMRES, as auto.xml and the files that end in -fast.xml do.");
  return vectorOf(scaling_.getMap(), signs);
}

Vector ScaledSystem::residual(const Vector& b, const Vector& x) const {
  Vector r = unsetVector(b.getMap());
  products_.sum(
      x, [load = valuesIn(b), to = writable(r)](LO i, double Ax) { return to[i] = load[i] - Ax; });
  return finishedResidual(b, r);
}

Vector ScaledSystem::finishedResidual(const Vector& b, Vector r) const {
  {
    // The rounding error of a huge Dirichlet row would drown every other row.
    const auto given = b.getData();
    const auto values = r.getDataNonConst();
    for (const LO i : anatomy().dirichletRows) {
      if (std::abs(values[i]) < 4 * DBL_EPSILON * std::abs(given[i])) values[i] = 0;
    }
  }
  anatomy().kernel.balance(r);
  return r;
}

double ScaledSystem::norm(const Vector& r) const {
  const LO n = anatomy().rowCount();
  const auto scaled = [d = valuesIn(scaling_), values = valuesIn(r)](LO i) {
    return d[i] * values[i];
  };
  double mine = std::sqrt(sumOverRows(n, [=](LO i) { return scaled(i) * scaled(i); }));
  // The squares of very small or large values leave the range of a double.
  if (!(mine > 1e-140 && mine < 1e140)) {
    long double sum = 0;
    for (LO i = 0; i < n; ++i) sum += static_cast<long double>(scaled(i)) * scaled(i);
    mine = static_cast<double>(std::sqrt(sum));
  }
  const double total = globalSum(anatomy().comm(), mine);
  return total > 0 ? total * std::sqrt(globalSum(anatomy().comm(), std::pow(mine / total, 2)))
                   : total;
}

double ScaledSystem::referenceNorm(const Vector& b) const {
  const std::vector<LO>& rows = anatomy().dirichletRows;
  const double whole = norm(b);
  const bool lifts = std::any_of(rows.begin(), rows.end(),
                                 [values = b.getData()](LO i) { return values[i] != 0; });
  if (!onAnyRank(anatomy().comm(), lifts)) return whole;
  Vector lifting(b.getMap());
  solveDirichletRows(b, lifting);
  Vector rest = residual(b, lifting);
  for (const LO i : rows) rest.replaceLocalValue(i, 0);
  const double free = norm(rest);
  return free > 0 ? std::min(whole, free) : whole;
}

void ScaledSystem::solveDirichletRows(const Vector& b, Vector& x) const {
  const auto from = b.getData();
  const auto to = x.getDataNonConst();
  for (const LO i : anatomy().dirichletRows) to[i] = from[i] / anatomy().diagonal[i];
}

Vector ScaledSystem::roundingOfRows(const Vector& x) const {
  Vector rounding = unsetVector(x.getMap());
  double* sizes = writable(rounding);
  products_.sum(
      x, [sizes](LO i, double size) { return sizes[i] = DBL_EPSILON / 2 * size; },
      [](double term) { return std::abs(term); });
  for (const LO i : anatomy().dirichletRows) sizes[i] = 0;
  return rounding;
}

bool ScaledSystem::meetsEveryLoad(const Vector& b, const Vector& x, double share) const {
  constexpr double scatter = 1000;
  const auto sizesOf = [&](const Vector& rows) {
    Vector scaled(rows.getMap(), false);
    scaled.elementWiseMultiply(1, scaling_, rows, 0);
    return quantities_.sizes(scaled);
  };
  const std::vector<double> load = sizesOf(b);
  const std::vector<double> rest = sizesOf(residual(b, x));
  const std::vector<double> rounding = sizesOf(roundingOfRows(x));
  for (size_t k = 0; k < load.size(); ++k) {
    if (load[k] > 0 && rest[k] > std::max(share * load[k], scatter * rounding[k])) return false;
  }
  return true;
}

Vector ScaledSystem::withRoundingNoise(const Vector& r, const Vector& x) const {
  const Anatomy& a = anatomy();
  Vector noise = unsetVector(x.getMap());
  forEachRow(a.rowCount(), [to = writable(noise), rest = valuesIn(r), values = valuesIn(x),
                            side = a.side.data(), d = a.diagonal.data(),
                            first = x.getMap()->getMinGlobalIndex()](LO i) {
    to[i] =
        rest[i] + roundingOf(side[i] == Side::Primal ? d[i] * std::abs(values[i]) : 0, first + i);
  });
  a.kernel.balance(noise);
  return noise;
}

Vector ScaledSystem::roundingOfMatrix(const Vector& x) const {
  const Anatomy& a = anatomy();
  const std::vector<double> values = withGhosts(*matrix(), valuesOf(x));
  const Rows rows = rowsOf(*matrix());
  std::vector<double> r(a.rowCount());
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (!a.isPrimal(i)) continue;
    // a_ij x_j = a_ij (x_j - level unit_j) + level a_ij unit_j
    const double level = values[i] / a.unit(i);
    long double sum = 0;
    double size = 0;
    double variation = 0;
    rows.forEachNonzeroIn(i, [&](LO j, double aij) {
      const double unit = a.isPrimal(j) ? a.unit(j) : 0;
      sum += static_cast<long double>(aij) * unit;
      size += std::abs(aij * unit);
      variation += std::abs(aij * (values[j] - level * unit));
    });
    const bool rests = std::abs(sum) <= zeroToRounding * size;
    const double unknown = (variation + (rests ? 0 : std::abs(level) * size)) / 2;
    r[i] = roundingOf(std::copysign(unknown, a.weight[i] * a.unit(i)),
                      x.getMap()->getGlobalElement(i)) +
           (rests ? level * static_cast<double>(sum) : 0);
  }
  Vector noise = vectorOf(x.getMap(), r);
  a.kernel.balance(noise);
  return noise;
}

}  // namespace TraceCap::detail
