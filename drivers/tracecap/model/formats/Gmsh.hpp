#pragma once

#include <optional>

#include "common/InputFile.hpp"
#include "model/geometry/Facets.hpp"

namespace TraceCap::model {

/// All nodes, elements and data of Gmsh's MSH 2.2 or 4.1, ASCII or binary. Elements of higher order
/// count by their corners. `notes` gets what was left out.
/// \param timeStep  for fields that have several
Mesh readGmshElements(const Source& source, std::optional<Id> timeStep,
                      std::vector<std::string>& notes);

/// Nodes of no cell are dropped, and the others keep the file's order.
MeshFile readGmsh(const Source& source, std::optional<Id> timeStep = {});

}  // namespace TraceCap::model
