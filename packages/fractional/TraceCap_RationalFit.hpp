// Partial fractions with negative real poles:
//
//   g(lambda) ~ sum_j weight_j / (lambda + shift_j).
#pragma once

#include <functional>
#include <vector>

namespace TraceCap::detail {

struct RationalFit {
  struct Pole {
    double weight;
    double shift;
  };
  std::vector<Pole> poles;
  /// The largest relative error, found on a finer grid than the fit's.
  double error;
  /// The largest sum of |terms| over g: the factor by which errors in the terms grow.
  double cancellation;
};

/// The fit with the fewest geometrically spaced poles that reaches `tolerance` for a positive g on
/// [lowest, highest]; or the best one found, if none does.
RationalFit fitRational(const std::function<double(double)>& g, double lowest, double highest,
                        double tolerance);

}  // namespace TraceCap::detail
