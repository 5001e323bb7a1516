#include "model/geometry/BoxMesh.hpp"

#include <map>
#include <set>

#include "model/geometry/Facets.hpp"

namespace TraceCap::model {
namespace {

using Index = std::array<int, 3>;

Mesh emptyMesh(const Grid& grid, int dimension) {
  Mesh mesh;
  mesh.dimension = dimension;
  mesh.labels.spaceDimension = grid.dimension;
  mesh.idLimit = 1;
  for (int k = 0; k < grid.dimension; ++k) mesh.idLimit *= grid.cells + 1;
  return mesh;
}

void addVertex(const Grid& grid, const Index& at, Mesh& mesh) {
  Point point;
  for (int k = 0; k < grid.dimension; ++k) {
    const double t = static_cast<double>(at[k]) / grid.cells;
    point[k] = (1 - t) * grid.box.low[k] + t * grid.box.high[k];
  }
  const Id side = grid.cells + 1;
  mesh.points.push_back(point);
  mesh.ids.push_back(at[0] + side * (at[1] + side * at[2]));
  mesh.owners.push_back(0);
}

template <class Visit>
void forEachIndex(const Index& first, const Index& last, Visit visit) {
  for (int k = first[2]; k <= last[2]; ++k) {
    for (int j = first[1]; j <= last[1]; ++j) {
      for (int i = first[0]; i <= last[0]; ++i) visit(Index{i, j, k});
    }
  }
}

/// The vertices from `first` to `last`, both included.
class Lattice {
 public:
  Lattice(const Index& first, const Index& last) : first_(first), last_(last) {
    for (int k = 1; k < 3; ++k) stride_[k] = stride_[k - 1] * (last[k - 1] - first[k - 1] + 1);
  }

  /// Kuhn's simplices, one for each order of stepping along the axes, fill the cubes between
  /// `from` and `to`. A flat range gives facets of the simplices around it.
  void addSimplices(const Index& from, Index to, Cells& cells) const {
    std::vector<int> axes;
    for (int k = 0; k < 3; ++k) {
      if (to[k] > from[k]) axes.push_back(k);
      to[k] = std::max(from[k], to[k] - 1);
    }
    if (static_cast<int>(axes.size()) != dimensionOf(cells.shape)) return;
    forEachIndex(from, to, [&](const Index& at) {
      std::array<int, 4> corners{};
      for (int k = 0; k < 3; ++k) corners[0] += (at[k] - first_[k]) * stride_[k];
      do {
        for (size_t k = 0; k < axes.size(); ++k) corners[k + 1] = corners[k] + stride_[axes[k]];
        cells.add(corners.data(), 0);
      } while (std::next_permutation(axes.begin(), axes.end()));
    });
  }

  Mesh mesh(const Grid& grid, int dimension) const {
    Mesh result = emptyMesh(grid, dimension);
    forEachIndex(first_, last_, [&](const Index& at) { addVertex(grid, at, result); });
    addSimplices(first_, last_, blockOf(result.cells, simplexOf(dimension)));
    return result;
  }

 private:
  Index first_;
  Index last_;
  Index stride_{1, 0, 0};
};

Index farCorner(const Grid& grid) {
  return {grid.cells, grid.cells, grid.dimension == 3 ? grid.cells : 0};
}

Mesh withEnds(Mesh interface) {
  interface.boundary = outerFacets(interface, {});
  labelSides(interface, boundsOf(interface.points));
  return interface;
}

}  // namespace

Mesh gridPart(const Grid& grid, int rank, int ranks) {
  const int up = grid.dimension - 1;
  const Id layers = grid.cells + 1;
  const auto firstLayer = [&](Id r) { return static_cast<int>((r * layers + ranks - 1) / ranks); };
  Index first{};
  Index last = farCorner(grid);
  first[up] = std::max(0, firstLayer(rank) - 1);
  last[up] = std::min(grid.cells, firstLayer(rank + 1));

  const Lattice lattice(first, last);
  Mesh mesh = lattice.mesh(grid, grid.dimension);
  for (size_t v = 0; v < mesh.ids.size(); ++v) {
    mesh.owners[v] = static_cast<int>(mesh.ids[v] / (mesh.idLimit / layers) * ranks / layers);
  }
  Cells& facets = blockOf(mesh.boundary, simplexOf(up));
  for (int axis = 0; axis < grid.dimension; ++axis) {
    for (const int level : {0, grid.cells}) {
      if (level < first[axis] || level > last[axis]) continue;
      Index from = first;
      Index to = last;
      from[axis] = to[axis] = level;
      lattice.addSimplices(from, to, facets);
    }
  }
  Box box = grid.box;
  if (grid.dimension == 2) box.low[2] = box.high[2] = 0;
  labelSides(mesh, box);
  return partOf(std::move(mesh), rank);
}

Mesh gridSection(const Grid& grid, int axis, int level) {
  Index first{};
  Index last = farCorner(grid);
  first[axis] = last[axis] = level;
  return withEnds(Lattice(first, last).mesh(grid, grid.dimension - 1));
}

Mesh branchingZigZag(const Grid& grid) {
  // Corners in eighths of the side.
  const std::vector<std::vector<std::array<int, 2>>> paths{
      {{0, 3}, {1, 3}, {2, 4}, {2, 3}, {3, 4}, {4, 4}},
      {{4, 4}, {4, 5}, {5, 6}, {6, 6}, {6, 7}, {7, 8}},
      {{4, 4}, {4, 3}, {5, 3}, {5, 2}, {6, 3}, {6, 2}, {8, 2}}};
  const auto nearestVertex = [&](const std::array<int, 2>& eighths) {
    const auto along = [&](Id e) { return static_cast<int>((e * grid.cells + 4) / 8); };
    return Index{along(eighths[0]), along(eighths[1]), 0};
  };
  Mesh mesh = emptyMesh(grid, 1);
  std::map<Index, int> vertices;
  const auto vertexAt = [&](const Index& at) {
    const auto [found, isNew] = vertices.try_emplace(at, static_cast<int>(vertices.size()));
    if (isNew) addVertex(grid, at, mesh);
    return found->second;
  };
  std::set<std::array<int, 2>> edges;
  for (const auto& path : paths) {
    Index at = nearestVertex(path.front());
    for (const auto& corner : path) {
      for (const Index goal = nearestVertex(corner); at != goal;) {
        const int a = vertexAt(at);
        for (int k = 0; k < 2; ++k) at[k] += std::clamp(goal[k] - at[k], -1, 1);
        const int b = vertexAt(at);
        edges.insert({std::min(a, b), std::max(a, b)});
      }
    }
  }
  for (const auto& edge : edges) blockOf(mesh.cells, Shape::Line).add(edge.data(), 0);
  return withEnds(std::move(mesh));
}

}  // namespace TraceCap::model
