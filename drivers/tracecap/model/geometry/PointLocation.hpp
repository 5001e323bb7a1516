#pragma once

#include "model/geometry/Mesh.hpp"

namespace TraceCap::model {

struct Location {
  bool isFound() const { return block >= 0; }

  /// Into Mesh::cells.
  int block = -1;
  size_t cell = 0;
  /// In the unit simplex, or in [-1, 1]^d.
  Point reference;
};

/// For each point a cell that holds it, or misses it by less than `tolerance`.
std::vector<Location> locate(const Mesh& mesh, const std::vector<Point>& points, double tolerance);

}  // namespace TraceCap::model
