// Direct solves with a band's matrix, which may be a saddle-point system in any units.
//
// Up to `gatherLimit` unknowns rank 0 factors it. Beyond, each rank factors its own rows and some
// layers around them, and keeps its own part of the result: restricted additive Schwarz. That is
// exact for separate short curves. Where a network is cut, GMRES on the band makes it so: a stiff
// interface would magnify the jumps between the pieces.
#pragma once

#include "core/TraceCap_Operators.hpp"

namespace TraceCap::detail {

/// Warns if the constraints are linearly dependent, and then solves a regularized system.
/// \param isConstraint  per local row; its diagonal may be zero
Op bandSolver(const MatrixPtr& matrix, const std::vector<bool>& isConstraint, GO gatherLimit);

}  // namespace TraceCap::detail
