// The shapes of cells, with their corners in the order that Gmsh and VTK share.
#pragma once

#include <vector>

#include "model/geometry/Point.hpp"

namespace TraceCap::model {

enum class Shape { Vertex, Line, Triangle, Quadrilateral, Tetrahedron, Hexahedron };

constexpr int mostCorners = 8;

constexpr int dimensionOf(Shape shape) {
  return std::array{0, 1, 2, 2, 3, 3}[static_cast<int>(shape)];
}
constexpr int cornersOf(Shape shape) {
  return std::array{1, 2, 3, 4, 4, 8}[static_cast<int>(shape)];
}
constexpr bool isSimplex(Shape shape) { return cornersOf(shape) == dimensionOf(shape) + 1; }
constexpr Shape simplexOf(int dimension) {
  return std::array{Shape::Vertex, Shape::Line, Shape::Triangle, Shape::Tetrahedron}[dimension];
}

/// Some corners of a cell, in cyclic order.
using Face = std::vector<int>;

/// A cell's facets, or the edges of a solid, in VTK's order. None for another dimension.
const std::vector<Face>& facesOf(Shape shape, int dimension);

/// Of a vertex, an edge or a facet.
inline Shape shapeOf(const Face& face) { return static_cast<Shape>(face.size() - 1); }

/// Where a corner of a quadrilateral or a hexahedron lies in [-1, 1]^d.
Point cubeCorner(int corner);

/// The tangents, at a point of [-1, 1]^d, of the map onto a quadrilateral or a hexahedron; and the
/// image of that point, measured from the first corner.
struct CubeMap {
  CubeMap(Shape shape, const int* corners, const std::vector<Point>& points,
          const Point& reference);
  std::array<Point, 3> tangents;
  Point offset;
};

/// Whether a cell has no area or volume, or is folded.
bool isDegenerate(Shape shape, const int* corners, const std::vector<Point>& points);

}  // namespace TraceCap::model
