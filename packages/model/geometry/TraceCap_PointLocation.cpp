#include "geometry/TraceCap_PointLocation.hpp"

#include "geometry/TraceCap_BoxTree.hpp"

namespace TraceCap::model {
namespace {

using Corners = std::array<Point, 4>;

/// The reference coordinates of a point of the cell near x, and its distance from x.
struct Nearby {
  Point reference;
  double distance;
};

Nearby inSimplex(const Corners& v, int dimension, const Point& x) {
  const std::array<Point, 3> edges{v[1] - v[0], v[2] - v[0], v[3] - v[0]};
  const Frame frame(edges, dimension);
  Point reference;
  for (int k = 0; k < dimension; ++k) reference[k] = std::max(0.0, dot(frame.dual[k], x - v[0]));
  reference = 1 / std::max(1.0, reference[0] + reference[1] + reference[2]) * reference;
  Point near = v[0];
  for (int k = 0; k < dimension; ++k) near = near + reference[k] * edges[k];
  return {reference, length(near - x)};
}

/// Newton's method on the bilinear map.
Nearby inQuadrilateral(const Corners& v, const Point& x) {
  const Point centre = 0.25 * (v[0] + v[1] + v[2] + v[3]);
  const Point a = 0.25 * (v[1] - v[0] + v[2] - v[3]);
  const Point b = 0.25 * (v[3] - v[0] + v[2] - v[1]);
  const Point twist = 0.25 * (v[0] - v[1] + v[2] - v[3]);
  const auto miss = [&](const Point& r) {
    return x - (centre + r[0] * a + r[1] * b + r[0] * r[1] * twist);
  };
  Point r;
  for (int step = 0; step < 12; ++step) {
    const Frame frame({a + r[1] * twist, b + r[0] * twist, {}}, 2);
    const Point error = miss(r);
    if (!(frame.volume > 0)) break;
    for (int k = 0; k < 2; ++k) r[k] = std::clamp(r[k] + dot(frame.dual[k], error), -1.0, 1.0);
  }
  return {r, length(miss(r))};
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
      Corners corners;
      Box box;
      for (int k = 0; k < cornersOf(cells.shape); ++k) {
        corners[k] = mesh.points[cells[c][k]];
        box.include(corners[k]);
      }
      tree.forEachMeeting(box.padded(tolerance), [&](size_t i) {
        const Nearby nearby = cells.shape == Shape::Quadrilateral
                                  ? inQuadrilateral(corners, points[i])
                                  : inSimplex(corners, mesh.dimension, points[i]);
        if (!(nearby.distance < distances[i])) return;
        distances[i] = nearby.distance;
        locations[i] = {block, c, nearby.reference};
      });
    }
  }
  return locations;
}

}  // namespace TraceCap::model
