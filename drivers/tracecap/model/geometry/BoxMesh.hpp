// Uniform simplex meshes of a box, and the built-in interfaces on them.
#pragma once

#include "model/geometry/Mesh.hpp"

namespace TraceCap::model {

/// `cells` cells a side, each cut into 2 triangles or 6 tetrahedra along its rising diagonal.
/// Vertex ids run along x, then y, then z.
struct Grid {
  int dimension;
  int cells;
  Box box{{0, 0, 0}, {1, 1, 1}};
};

/// One rank's slab; no rank builds the whole.
Mesh gridPart(const Grid& grid, int rank, int ranks);

/// The facets at which the index along `axis` is `level`, with the grid's vertex ids.
Mesh gridSection(const Grid& grid, int axis, int level);

/// A zig-zag of grid edges that runs from the left side and forks to the top and the right.
Mesh branchingZigZag(const Grid& grid);

}  // namespace TraceCap::model
