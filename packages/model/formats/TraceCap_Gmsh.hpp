#pragma once

#include "formats/TraceCap_InputFile.hpp"
#include "geometry/TraceCap_Facets.hpp"

namespace TraceCap::model {

/// Reads Gmsh's MSH 2.2 or 4.1, ASCII or binary. Elements of higher order count by their corners.
/// Nodes of no cell are dropped, and the others keep the file's order.
MeshFile readGmsh(const Source& source);

}  // namespace TraceCap::model
