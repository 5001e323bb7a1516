#include "solver/TraceCap_Extended.hpp"

namespace TraceCap::detail {
namespace {

/// Knuth's sum: adds the term, and returns exactly what rounding has lost.
double addExactly(double& sum, double term) {
  const double before = std::exchange(sum, sum + term);
  const double taken = sum - before;
  return (before - (sum - taken)) + (term - taken);
}

}  // namespace

void ExtendedVector::add(const Vector& correction) {
  const auto high = high_.getDataNonConst();
  const auto low = low_.getDataNonConst();
  const auto e = correction.getData();
  for (LO i = 0; i < localSize(*high_.getMap()); ++i) {
    const double lost = low[i] + addExactly(high[i], e[i]);
    low[i] = addExactly(high[i], lost);
  }
}

Vector ExtendedVector::residual(const ScaledSystem& system, const Vector& b) const {
  std::vector<double> r = valuesOf(b);
  std::vector<double> lost = valuesOf(product(system.matrix(), low_));
  const std::vector<double> high = withGhosts(*system.matrix(), valuesOf(high_));
  forEachEntry(*system.matrix(), [&](LO i, LO j, double a) {
    const double x = high[j];
    const double term = a * x;
    lost[i] += std::fma(a, x, -term) - addExactly(r[i], -term);
  });
  for (size_t i = 0; i < r.size(); ++i) r[i] -= lost[i];
  return system.finishedResidual(b, vectorOf(b.getMap(), r));
}

}  // namespace TraceCap::detail
