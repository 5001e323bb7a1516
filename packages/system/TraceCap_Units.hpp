// The connected pieces of the primal rows, and the unit of each.
//
// A coupling leaves the constants at rest, so a row that ties two pieces tells the ratio of their
// units. Its column likewise tells the ratio of their equations' factors. A flow's potentials
// likewise get theirs from the rows that they drive.
#pragma once

#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {

/// Given the sides, it finds the pieces, and what each row holds of its own.
void findPieces(Anatomy& anatomy);

/// Given those and any flow, it finds the pieces' units, which of them float, and the Dirichlet
/// rows. It corrects the weights of a system that is not symmetric.
void findUnits(Anatomy& anatomy);

}  // namespace TraceCap::detail
