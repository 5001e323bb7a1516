#include "model/geometry/Shape.hpp"

namespace TraceCap::model {

const std::vector<Face>& facesOf(Shape shape, int dimension) {
  using Faces = std::vector<Face>;
  static const std::array facets{
      Faces{},
      Faces{{0}, {1}},
      Faces{{0, 1}, {1, 2}, {2, 0}},
      Faces{{0, 1}, {1, 2}, {2, 3}, {3, 0}},
      Faces{{0, 1, 2}, {1, 2, 3}, {2, 3, 0}, {3, 0, 1}},
      Faces{{0, 4, 7, 3}, {1, 2, 6, 5}, {0, 1, 5, 4}, {3, 7, 6, 2}, {0, 3, 2, 1}, {4, 5, 6, 7}}};
  static const std::array edges{Faces{{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}},
                                Faces{{0, 1},
                                      {1, 2},
                                      {2, 3},
                                      {3, 0},
                                      {4, 5},
                                      {5, 6},
                                      {6, 7},
                                      {7, 4},
                                      {0, 4},
                                      {1, 5},
                                      {2, 6},
                                      {3, 7}}};
  if (dimension == dimensionOf(shape) - 1) return facets[static_cast<int>(shape)];
  return dimension == 1 && dimensionOf(shape) == 3 ? edges[isSimplex(shape) ? 0 : 1] : facets[0];
}

Point cubeCorner(int corner) {
  return {(corner + 1) % 4 < 2 ? -1.0 : 1.0, corner % 4 < 2 ? -1.0 : 1.0, corner < 4 ? -1.0 : 1.0};
}

CubeMap::CubeMap(Shape shape, const int* corners, const std::vector<Point>& points,
                 const Point& reference) {
  for (int i = 1; i < cornersOf(shape); ++i) {
    const Point sign = cubeCorner(i);
    const Point edge = points[corners[i]] - points[corners[0]];
    Point share(1, 1, 1);
    for (int k = 0; k < dimensionOf(shape); ++k) share[k] = (1 + sign[k] * reference[k]) / 2;
    offset = offset + share[0] * share[1] * share[2] * edge;
    for (int k = 0; k < dimensionOf(shape); ++k) {
      tangents[k] = tangents[k] + sign[k] / 2 * share[(k + 1) % 3] * share[(k + 2) % 3] * edge;
    }
  }
}

bool isDegenerate(Shape shape, const int* corners, const std::vector<Point>& points) {
  const auto edge = [&](int from, int to) { return points[corners[to]] - points[corners[from]]; };
  if (shape == Shape::Quadrilateral) {
    const Point normal = cross(edge(0, 2), edge(1, 3));
    for (int k = 0; k < 4; ++k) {
      const double turn = dot(normal, cross(edge(k, (k + 1) % 4), edge(k, (k + 3) % 4)));
      if (!(turn >= -1e-9 * dot(normal, normal))) return true;
    }
    return !(length(normal) > 1e-13 * length(edge(0, 2)) * length(edge(1, 3)));
  }
  if (shape == Shape::Hexahedron) {
    const auto volumeAt = [&](const Point& reference) {
      const auto [a, b, c] = CubeMap(shape, corners, points, reference).tangents;
      return dot(a, cross(b, c));
    };
    const double middle = volumeAt({});
    for (int k = 0; k < mostCorners; ++k) {
      if (!(volumeAt(cubeCorner(k)) / middle >= -1e-9)) return true;
    }
    return !(std::abs(middle) >
                 1e-14 * length(edge(0, 1)) * length(edge(0, 3)) * length(edge(0, 4)) &&
             std::abs(middle) > 1e-100);
  }
  std::array<Point, 3> tangents;
  double size = 1;
  for (int k = 0; k < dimensionOf(shape); ++k) {
    tangents[k] = edge(0, k + 1);
    size *= length(tangents[k]);
  }
  return !(Frame(tangents, dimensionOf(shape)).volume > 1e-13 * size && size > 1e-100);
}

}  // namespace TraceCap::model
