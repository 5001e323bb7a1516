// One Gauss-Seidel sweep over the components of a velocity, with a scalar cycle for each:
//
//   x_c = V(A_cc) (b_c - sum_{d < c} A_cd x_d).
//
// It needs neither nodes nor coordinates, and takes half the time of a cycle on all at once.
#pragma once

#include "methods/flow/TraceCap_Potentials.hpp"

namespace TraceCap::detail {

using BlockOf = std::function<MatrixPtr(const Selection& rows, const Selection& columns)>;

/// On the map of `cycle`, for one column. Collective.
Op componentSweep(const Anatomy& anatomy, const Selection& cycle, const BlockOf& A,
                  const Invert& invert);

}  // namespace TraceCap::detail
