#pragma once

#include "commands/ThyraSystem.hpp"

namespace TraceCap::driver {

struct MinresRun {
  int iterations;
  double seconds;
  /// The first field of the solution.
  MultiVector u;
};

/// MINRES as the paper runs it: from seeded random values in (0, 1), until r^T B r < `threshold`
/// for the preconditioner B. Stratimikos does not offer that rule. Throws if the recomputed
/// residual misses it.
MinresRun minresFromRandomStart(const model::BlockSystem& system, const FlatView& view,
                                double threshold);

}  // namespace TraceCap::driver
