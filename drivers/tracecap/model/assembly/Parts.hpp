// A rank's part of a mesh. All calls are collective, and refuse a bulk that cannot fit in memory
// with elements of the given degree.
#pragma once

#include "core/TraceCap_Types.hpp"
#include "model/geometry/BoxMesh.hpp"

namespace TraceCap::model {

void requireRoomFor(const Grid& grid, int degree, const Comm& comm);
std::shared_ptr<Mesh> gridBulk(const Grid& grid, int degree, const Comm& comm);
std::shared_ptr<Mesh> partitioned(Mesh bulk, int degree, const RCP<const Comm>& comm);

/// Sets the owners. An interface is small, so it is spread without regard to the bulk's parts.
void spread(Mesh& interface, const Comm& comm);

}  // namespace TraceCap::model
