#include "model/geometry/PointLocation.hpp"

#include "model/geometry/BoxTree.hpp"

namespace TraceCap::model {
namespace {

/// The reference coordinates of a point of the cell near x, and its distance from x.
struct Nearby {
  Point reference;
  double distance;
};

Nearby inSimplex(const int* corners, const Mesh& mesh, const Point& x) {
  const int dimension = mesh.dimension;
  const Point& origin = mesh.points[corners[0]];
  std::array<Point, 3> edges;
  for (int k = 0; k < dimension; ++k) edges[k] = mesh.points[corners[k + 1]] - origin;
  const Frame frame(edges, dimension);
  Point reference;
  for (int k = 0; k < dimension; ++k) reference[k] = std::max(0.0, dot(frame.dual[k], x - origin));
  reference = 1 / std::max(1.0, reference[0] + reference[1] + reference[2]) * reference;
  Point near = origin;
  for (int k = 0; k < dimension; ++k) near = near + reference[k] * edges[k];
  return {reference, length(near - x)};
}

/// Newton's method on the multilinear map.
Nearby inCube(Shape shape, const int* corners, const Mesh& mesh, const Point& x) {
  Point r;
  for (int step = 0;; ++step) {
    const CubeMap map(shape, corners, mesh.points, r);
    const Frame frame(map.tangents, mesh.dimension);
    const Point miss = x - mesh.points[corners[0]] - map.offset;
    const Point before = r;
    for (int k = 0; k < mesh.dimension; ++k) {
      r[k] = std::clamp(r[k] + dot(frame.dual[k], miss), -1.0, 1.0);
    }
    if (step == 12 || !(length(r - before) > 1e-14)) return {before, length(miss)};
  }
}

}  // namespace

std::vector<Location> locate(const Mesh& mesh, const std::vector<Point>& points, double tolerance) {
  // The tree holds the points, which are far fewer than the cells.
  std::vector<Box> boxes;
  boxes.reserve(points.size());
  for (const Point& point : points) boxes.push_back({point, point});
  const BoxTree tree(boxes);

  std::vector<Location> locations(points.size());
  std::vector<double> distances(points.size(), tolerance);
  for (int block = 0; block < static_cast<int>(mesh.cells.size()); ++block) {
    const Cells& cells = mesh.cells[block];
    for (size_t c = 0; c < cells.size(); ++c) {
      Box box;
      for (int k = 0; k < cornersOf(cells.shape); ++k) box.include(mesh.points[cells[c][k]]);
      tree.forEachMeeting(box.padded(tolerance), [&](size_t i) {
        const Nearby nearby = isSimplex(cells.shape)
                                  ? inSimplex(cells[c], mesh, points[i])
                                  : inCube(cells.shape, cells[c], mesh, points[i]);
        if (!(nearby.distance < distances[i])) return;
        distances[i] = nearby.distance;
        locations[i] = {block, c, nearby.reference};
      });
    }
  }
  return locations;
}

}  // namespace TraceCap::model
