#pragma once

#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// Throws if some part of the system is tied to no Dirichlet condition and no reaction term.
void requireAnchored(const System& system);

}  // namespace TraceCap::detail
