#pragma once

#include "core/TraceCap_Types.hpp"

namespace TraceCap::model {

/// Refuses a system that a rank cannot index or this machine cannot hold.
void requireRoomFor(double unknowns, double entriesPerRow, const Comm& comm);

}  // namespace TraceCap::model
