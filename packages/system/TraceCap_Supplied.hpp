// The matrices that an application supplies beside its operator.
#pragma once

#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// Throws for one that no method could use with this system: without its partner, or of a size that
/// fits no field.
void requireUsableMatrices(const System& system);

}  // namespace TraceCap::detail
