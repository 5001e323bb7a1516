#pragma once

#include "model/geometry/Mesh.hpp"

namespace TraceCap::model {

/// Opens a whole mesh along an interface of its facets: a vertex there gets a copy for each part
/// into which the interface divides the cells around it. So a tip keeps one, and a crossing gets
/// four. Returns the lips: each cell of the interface, once for each of its sides. Their vertices
/// have the owners of the interface's.
Mesh cutOpen(Mesh& bulk, const Mesh& interface);

}  // namespace TraceCap::model
