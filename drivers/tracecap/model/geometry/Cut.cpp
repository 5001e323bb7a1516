#include "model/geometry/Cut.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <map>
#include <set>
#include <unordered_map>

#include "core/TraceCap_Require.hpp"
#include "model/geometry/Facets.hpp"

namespace TraceCap::model {
namespace {

/// A cell that touches the interface, with its corners as they were before the cut.
struct Neighbour {
  int* corners;
  Shape shape;
  std::array<int, mostCorners> uncut;

  int placeOf(int vertex) const {
    return static_cast<int>(std::find(uncut.begin(), uncut.end(), vertex) - uncut.begin());
  }
  /// Gives a facet of this cell the cell's copies of its vertices.
  void claim(int* facet, Shape facetShape) const {
    std::for_each(facet, facet + cornersOf(facetShape), [&](int& v) {
      detail::require(
          placeOf(v) < cornersOf(shape),
          "a face at the interface has only some of its corners in the cell beside it.\n",
          "Mesh the geometry again, so that the cells meet face to face.");
      v = corners[placeOf(v)];
    });
  }
};

struct Surroundings {
  Surroundings(Mesh& bulk, const std::vector<bool>& isOnInterface) {
    for (Cells& cells : bulk.cells) {
      const int n = cornersOf(cells.shape);
      for (size_t c = 0; c < cells.size(); ++c) {
        if (std::none_of(cells[c], cells[c] + n, [&](int v) { return isOnInterface[v]; })) continue;
        for (const Face& face : facesOf(cells.shape, bulk.dimension - 1)) {
          around[keyOf(cells[c], face)].push_back(neighbours.size());
        }
        neighbours.push_back({&cells.vertices[c * n], cells.shape, {}});
        std::copy_n(cells[c], n, neighbours.back().uncut.begin());
      }
    }
  }

  std::vector<Neighbour> neighbours;
  /// The one or two neighbours that have a facet.
  std::map<FaceKey, std::vector<size_t>> around;
};

/// Cells that share a facet outside the interface share its vertices too.
void splitVertices(const Surroundings& near, const std::vector<Cells>& walls,
                   const std::vector<bool>& isOnInterface, Mesh& bulk) {
  std::set<FaceKey> isWall;
  for (const Cells& cells : walls) {
    for (size_t c = 0; c < cells.size(); ++c) isWall.insert(keyOf(cells, c));
  }
  boost::disjoint_sets_with_storage<> sides(mostCorners * near.neighbours.size());
  for (const auto& [key, cells] : near.around) {
    if (cells.size() < 2 || isWall.count(key) > 0) continue;
    const Neighbour& a = near.neighbours[cells[0]];
    const Neighbour& b = near.neighbours[cells[1]];
    for (int k = 0; k < cornersOf(a.shape); ++k) {
      const int place = b.placeOf(a.uncut[k]);
      if (place >= cornersOf(b.shape)) continue;
      sides.union_set(mostCorners * cells[0] + k, mostCorners * cells[1] + place);
    }
  }

  bulk.uncutLimit = bulk.idLimit;
  std::unordered_map<size_t, int> vertexOfSide;
  std::unordered_map<int, Id> copies;
  for (size_t n = 0; n < near.neighbours.size(); ++n) {
    const Neighbour& cell = near.neighbours[n];
    for (int k = 0; k < cornersOf(cell.shape); ++k) {
      const int v = cell.uncut[k];
      if (!isOnInterface[v]) continue;
      const auto [side, isNew] = vertexOfSide.try_emplace(sides.find_set(mostCorners * n + k), v);
      if (const Id copy = isNew ? copies[v]++ : 0; copy > 0) {
        side->second = static_cast<int>(bulk.points.size());
        bulk.points.push_back(bulk.points[v]);
        bulk.owners.push_back(bulk.owners[v]);
        bulk.ids.push_back(bulk.ids[v] + copy * bulk.uncutLimit);
        bulk.idLimit = std::max(bulk.idLimit, (copy + 1) * bulk.uncutLimit);
      }
      cell.corners[k] = side->second;
    }
  }
}

}  // namespace

Mesh cutOpen(Mesh& bulk, const Mesh& interface) {
  std::unordered_map<Id, int> interfaceVertex;
  for (const Id id : interface.ids) interfaceVertex.emplace(id, interfaceVertex.size());
  std::vector<int> bulkVertex(interface.ids.size());
  std::vector<bool> isOnInterface(bulk.ids.size());
  for (int v = 0; v < static_cast<int>(bulk.ids.size()); ++v) {
    const auto found = interfaceVertex.find(bulk.ids[v]);
    isOnInterface[v] = found != interfaceVertex.end();
    if (isOnInterface[v]) bulkVertex[found->second] = v;
  }
  std::vector<Cells> walls = interface.cells;
  for (Cells& cells : walls) {
    for (int& v : cells.vertices) v = bulkVertex[v];
  }

  const Surroundings near(bulk, isOnInterface);
  splitVertices(near, walls, isOnInterface, bulk);
  for (Cells& facets : bulk.boundary) {
    for (size_t f = 0; f < facets.size(); ++f) {
      const auto cells = near.around.find(keyOf(facets, f));
      if (cells == near.around.end()) continue;
      near.neighbours[cells->second[0]].claim(&facets.vertices[f * cornersOf(facets.shape)],
                                              facets.shape);
    }
  }

  std::vector<Cells> sides;
  for (const Cells& cells : walls) {
    Cells& block = blockOf(sides, cells.shape);
    for (size_t c = 0; c < cells.size(); ++c) {
      for (const size_t n : near.around.at(keyOf(cells, c))) {
        block.add(cells[c], cells.regions[c], cells.record(c));
        near.neighbours[n].claim(&block.vertices[(block.size() - 1) * cornersOf(cells.shape)],
                                 cells.shape);
      }
    }
  }
  Mesh lips = submesh(bulk, std::move(sides));
  lips.labels = interface.labels;
  for (int v = 0; v < static_cast<int>(lips.ids.size()); ++v) {
    lips.owners[v] = interface.owners[interfaceVertex.at(lips.uncutId(v))];
  }
  return lips;
}

}  // namespace TraceCap::model
