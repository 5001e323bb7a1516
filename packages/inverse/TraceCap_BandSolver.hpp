// Direct solves with a band's matrix, which may be a saddle-point system in any units.
//
// Up to `gatherLimit` unknowns rank 0 factors it. Beyond, each rank factors its own rows and a few
// layers around them, and keeps its own part of the result: restricted additive Schwarz.
#pragma once

#include "core/TraceCap_Operators.hpp"

namespace TraceCap::detail {

struct BandSolver {
  Op solve;
  /// The transpose of `solve` for a symmetric matrix. It differs only if the solve is in pieces.
  Op mirrored;
};

/// Warns if the constraints are linearly dependent, and then solves a regularized system.
/// \param isConstraint  per local row; its diagonal may be zero
BandSolver bandSolver(const Matrix& A, const std::vector<bool>& isConstraint, GO gatherLimit);

}  // namespace TraceCap::detail
