// Scales a matrix to L A R, so that the choice of pivots does not depend on units or signs. The
// diagonal becomes 1; in a constraint's row, that of the Schur complement becomes -1.
#pragma once

#include "sparse/TraceCap_Entries.hpp"

namespace TraceCap::detail {

struct Equilibration {
  /// Collective. A lists its own columns first.
  /// \param constraints  per row
  Equilibration(const Matrix& A, const std::vector<bool>& constraints);

  /// Per row, and per local column.
  std::vector<double> left;
  std::vector<double> right;
};

}  // namespace TraceCap::detail
