// A system's blocks, out of its stacked matrix. Both calls are collective.
#pragma once

#include "sparse/TraceCap_Joining.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// Block (k, k), as a term of a matrix on the field's map.
Placed diagonalBlockOf(const System& system, int k);

/// This rank's nonzeros of another block, in the two fields' ids.
std::vector<Entry> entriesBetween(const System& system, int row, int column);

}  // namespace TraceCap::detail
