// The scaled trace matrix, recovered from the coupling block without anything dense:
//
//   C = M^-1 B = epsilon T.
#pragma once

#include "methods/paper/TraceCap_TraceSystem.hpp"

namespace TraceCap::detail {

struct ScaledTrace {
  MatrixPtr C;
  /// False if M^-1 B only decays, as for an L2 projection between different meshes. C then holds
  /// as much of it as matters to A_U + C^T A C.
  bool isExact;
};

/// Needs a system whose multiplier has the interface's space.
ScaledTrace scaledTraceOf(const TraceSystem& system);

}  // namespace TraceCap::detail
