// The fields' roles, the rows that share a multigrid, and the hints that go with them.
#pragma once

#include "system/TraceCap_Anatomy.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// From the value of "Field Order"; empty if that is.
std::vector<Role> parseRoles(const std::string& order);

/// Given the pieces, it finds the parts that share a volume, the rows of the cycle and their hints,
/// and returns the roles. A scalar cycle takes all primal rows. A vector-valued one takes only the
/// bodies, since the stiffness of a fibre only harms it.
/// \param given  as the application supplied them
std::vector<Role> findBulk(Anatomy& anatomy, const std::vector<Role>& stated, const Hints& given);

}  // namespace TraceCap::detail
