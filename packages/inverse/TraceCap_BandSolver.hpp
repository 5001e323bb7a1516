// Direct solves with a band's matrix, which may be a saddle-point system in any units.
//
// Up to `gatherLimit` unknowns rank 0 factors it. Beyond, each rank factors its own rows and some
// layers around them, and keeps its own part of the result: restricted additive Schwarz. That is
// exact for separate short curves. Where a network is cut, GMRES on the band makes it so: a stiff
// interface would magnify the jumps between these patches.
#pragma once

#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::detail {

constexpr GO defaultGatherLimit = 20'000;

struct BandSolver {
  Op op;
  /// Whether the constraints are linearly dependent. It then solves a regularized system.
  bool isRankDeficient = false;
};

/// \param isConstraint  per local row
BandSolver bandSolver(const MatrixPtr& matrix, const std::vector<bool>& isConstraint,
                      GO gatherLimit);

}  // namespace TraceCap::detail
