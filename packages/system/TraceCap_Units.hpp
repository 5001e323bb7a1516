// The connected pieces of the primal rows, and the unit of each.
//
// A coupling leaves the constants at rest, so a row that ties two pieces tells the ratio of their
// units. Its column likewise tells the ratio of their equations' factors.
#pragma once

#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {

/// Given the sides, it finds the pieces, their units, which of them float, and the Dirichlet rows.
/// It corrects the weights of a system that is not symmetric.
void findUnits(Anatomy& anatomy);

}  // namespace TraceCap::detail
