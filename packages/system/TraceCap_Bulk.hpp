// The fields' roles, the rows that share a multigrid, and the hints that go with them.
#pragma once

#include "system/TraceCap_Anatomy.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// Given the pieces, it finds the parts that share a volume, the rows of the cycle and their hints,
/// and returns the roles. A scalar cycle takes all primal rows. A vector-valued one takes only the
/// bodies, since the stiffness of a fibre only harms it. A flow's takes the velocity, and the
/// structures that move with its components. \param given  as the application supplied them
std::vector<Role> findBulk(Anatomy& anatomy, const std::vector<Role>& stated,
                           const Hints& supplied);

}  // namespace TraceCap::detail
