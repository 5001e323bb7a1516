// Which rows are primal and which dual, and the weights that make the system symmetric.
//
// Two coupled parts are on the same side if a_ij a_ji / (a_ii a_jj) is positive and below 2, which
// no unit or sign changes. The side with more uncoupled rows is primal. A row with no diagonal is
// dual if it touches a primal row that has one, and else a primal junction.
#pragma once

#include "system/TraceCap_Anatomy.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// Given the fixed and the dense rows, it finds the parts, the coupled rows, sides, weights, the
/// scaling and the symmetry.
/// \param stated  the fields' roles, if the application has given them
void findSides(Anatomy& anatomy, const std::vector<Role>& stated);

/// Makes the primal rows of one tier dual, and the dual ones primal.
void invertSides(Anatomy& anatomy, int tier);

/// The scaling alone, after a change of the weights.
void findScaling(Anatomy& anatomy);

}  // namespace TraceCap::detail
