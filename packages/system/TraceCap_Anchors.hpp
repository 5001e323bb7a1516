// A part of a system floats if no Dirichlet condition or reaction term anchors it, either directly
// or through the coupling. The system is then singular.
#pragma once

#include "system/TraceCap_Balance.hpp"

namespace TraceCap::detail {

inline constexpr const char* noAnchorAnywhere =
    "neither the bulk nor the interface has a Dirichlet condition or a reaction term that "
    "survives rounding, so the solution is known only up to a constant.\nFix u or v somewhere, or "
    "add a reaction term above 1e-14 of the diagonal.";

/// Throws if any part floats.
void requireAnchored(const System& system, const Balance& balance);

}  // namespace TraceCap::detail
