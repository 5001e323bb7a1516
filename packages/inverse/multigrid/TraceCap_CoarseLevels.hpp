#pragma once

#include "inverse/TraceCap_Inverse.hpp"

namespace TraceCap::detail {

/// An inverse for the level below ours, whose entries are first moved to as few ranks as keeps
/// those busy.
Op coarseLevelsCycle(const MapPtr& map, std::vector<Entry> entries, const InverseMaker& inverse);

}  // namespace TraceCap::detail
