// Applications choose the sign and the unit of each field's equations and unknowns freely. With
//
//   x_j = unit_j y_j,   and the equations of field i times weight_i unit_i,
//
// the couplings are symmetric, the diagonal of each field but a multiplier is positive, and the
// coupling leaves y = 1 in all those fields at rest.
#pragma once

#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

struct Balance {
  /// Throws if a field that is no multiplier has no diagonal of one sign.
  explicit Balance(const System& system);

  /// What block (i, j) is multiplied by.
  double factor(int i, int j) const { return weight[i] * unit[i] * unit[j]; }

  /// The fields that are no multipliers, the bulk first.
  std::vector<int> primal;
  std::vector<double> weight;
  std::vector<double> unit;
};

}  // namespace TraceCap::detail
