// The ways to combine block inverses into a preconditioner.
#pragma once

#include "detail/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

TraceSolve combine(Structure structure, const TraceSystem& system, const BlockInverses& inverses);

}  // namespace TraceCap::detail
