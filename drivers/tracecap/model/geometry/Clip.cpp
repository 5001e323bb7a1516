#include "model/geometry/BoxTree.hpp"
#include "model/geometry/Network.hpp"
#include "model/geometry/PointLocation.hpp"

namespace TraceCap::model {
namespace {

/// A line or a triangle of the boundary.
using Patch = std::array<Point, 3>;

std::vector<Patch> patchesOf(const Mesh& mesh) {
  std::vector<Patch> patches;
  for (const Cells& facets : mesh.boundary) {
    for (size_t f = 0; f < facets.size(); ++f) {
      const auto corner = [&](int k) {
        return mesh.points[facets[f][k % cornersOf(facets.shape)]];
      };
      patches.push_back({corner(0), corner(1), corner(2)});
      if (!isSimplex(facets.shape)) patches.push_back({corner(0), corner(2), corner(3)});
    }
  }
  return patches;
}

/// The t of from + t (to - from) on the patch, or else 0.
double crossingOf(const Network::Segment& s, const Patch& patch, int dimension) {
  const Frame frame({s.to - s.from, patch[0] - patch[1], patch[0] - patch[2]}, dimension);
  const auto along = [&](int k) { return dot(frame.dual[k], patch[0] - s.from); };
  constexpr double margin = 1e-9;
  const bool hits = std::min(along(1), along(2)) >= -margin && along(1) + along(2) <= 1 + margin;
  return hits && along(0) > margin && along(0) < 1 - margin ? along(0) : 0;
}

}  // namespace

Network clipped(Network network, const Mesh& bulk) {
  const std::vector<Patch> patches = patchesOf(bulk);
  const double tolerance = 1e-9 * boundsOf(bulk.points).diameter();
  std::vector<Box> boxes;
  boxes.reserve(patches.size());
  for (const Patch& patch : patches) boxes.push_back(boundsOf({patch.begin(), patch.end()}));
  const BoxTree tree(boxes);

  std::vector<Network::Segment> pieces;
  std::vector<Point> middles;
  for (const Network::Segment& whole : network.segments) {
    std::vector<double> cuts{0, 1};
    tree.forEachMeeting(boundsOf({whole.from, whole.to}).padded(tolerance), [&](size_t k) {
      cuts.push_back(crossingOf(whole, patches[k], bulk.dimension));
    });
    std::sort(cuts.begin(), cuts.end());
    cuts.erase(
        std::unique(cuts.begin(), cuts.end(), [](double a, double b) { return b - a < 1e-9; }),
        cuts.end());
    Network::Segment piece = whole;
    for (size_t k = 1; k < cuts.size(); ++k) {
      const bool isLast = k + 1 == cuts.size();
      piece.to = isLast ? whole.to : whole.at(cuts[k]);
      piece.nodes[1] = whole.nodes[1];
      if (!isLast && whole.nodes[1] != noRecord) {
        piece.nodes[1] = network.nodeCount++;
        for (DataColumn& column : network.data.ofVertices) {
          column.values.push_back(Network::interpolated(column, whole, cuts[k]));
        }
      }
      pieces.push_back(piece);
      middles.push_back(piece.at(0.5));
      piece.from = piece.to;
      piece.nodes[0] = piece.nodes[1];
    }
  }

  network.segments.clear();
  const std::vector<Location> locations = locate(bulk, middles, tolerance);
  for (size_t k = 0; k < pieces.size(); ++k) {
    if (locations[k].isFound()) network.segments.push_back(pieces[k]);
  }
  require(!network.segments.empty(), "--clip leaves nothing: the whole network lies outside the ",
          "bulk.\nCheck that both use the same unit of length, and the same origin.");
  return network;
}

}  // namespace TraceCap::model
