#pragma once

#include "inverse/TraceCap_Inverse.hpp"
#include "inverse/multigrid/TraceCap_Halo.hpp"
#include "inverse/multigrid/TraceCap_Rows.hpp"

namespace TraceCap::detail {

/// MueLu's cycle on the levels below ours. They are first moved to as few ranks as keeps those
/// busy.
Op bottomCycle(const Rows& A, const Halo& halo, const InverseMaker& inverse);

}  // namespace TraceCap::detail
