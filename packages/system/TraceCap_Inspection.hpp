// The first look at each row of a system.
#pragma once

#include "system/TraceCap_Anatomy.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// Given the matrix and its fields, it finds the diagonal, the fixed rows and the dense ones.
/// Throws on an empty row, and on values that are not finite.
void inspectRows(Anatomy& anatomy, const System& fields);

}  // namespace TraceCap::detail
