// An unstructured mesh, whole or one rank's part. It serves the bulk and the interface alike.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "geometry/TraceCap_Point.hpp"

namespace TraceCap::model {

using Id = std::int64_t;

enum class Shape { Vertex, Line, Triangle, Quadrilateral, Tetrahedron };

constexpr int dimensionOf(Shape shape) {
  return std::array{0, 1, 2, 2, 3}[static_cast<int>(shape)];
}
constexpr int cornersOf(Shape shape) { return std::array{1, 2, 3, 4, 4}[static_cast<int>(shape)]; }
constexpr Shape simplexOf(int dimension) {
  return std::array{Shape::Vertex, Shape::Line, Shape::Triangle, Shape::Tetrahedron}[dimension];
}

/// Cells of one shape.
struct Cells {
  Shape shape;
  std::vector<int> vertices;
  std::vector<int> regions;

  size_t size() const { return regions.size(); }
  const int* operator[](size_t cell) const { return &vertices[cell * cornersOf(shape)]; }
  void add(const int* corners, int region) {
    vertices.insert(vertices.end(), corners, corners + cornersOf(shape));
    regions.push_back(region);
  }
};

/// The block of this shape, added if it is missing.
Cells& blockOf(std::vector<Cells>& blocks, Shape shape);
size_t cellCount(const std::vector<Cells>& blocks);

/// The cells for which keep(block, cell) holds, in the same blocks.
template <class Keep>
std::vector<Cells> cellsWhere(const std::vector<Cells>& blocks, Keep keep) {
  std::vector<Cells> kept;
  for (const Cells& block : blocks) {
    kept.push_back({block.shape, {}, {}});
    for (size_t c = 0; c < block.size(); ++c) {
      if (keep(block, c)) kept.back().add(block[c], block.regions[c]);
    }
  }
  return kept;
}

/// A physical group of a file, or a side of the bounding box.
struct Group {
  static constexpr Id noTag = -1;
  int dimension;
  Id tag;
  std::string name;

  std::string label() const { return name.empty() ? std::to_string(tag) : name; }
};

/// What a set of cells has in common. Groups may overlap; regions do not.
struct Region {
  std::vector<int> groups;
  /// Of a vessel; zero otherwise.
  double radius = 0;
};

/// The same on all ranks, whichever cells they hold.
struct Labels {
  std::vector<Group> groups;
  /// Region 0 is in no group.
  std::vector<Region> regions{1};
  /// Of the surrounding space, which decides whether "top" is ymax or zmax.
  int spaceDimension = 2;

  int groupIndex(const Group& group);
  /// The region with the groups of `region` and one more.
  int extended(int region, int group);

  /// The groups of this dimension that a name or number stands for; none if it is unknown.
  std::vector<int> find(const std::string& name, int dimension) const;
  /// Per region, whether it lies in one of these groups.
  std::vector<bool> regionsIn(const std::vector<int>& named) const;
  /// Such as `"left" (9), 12`, or "none".
  std::string listing(int dimension) const;
};

struct Mesh {
  /// Of its cells.
  int dimension = 0;
  std::vector<Point> points;
  /// Per vertex, a number below idLimit that does not depend on the partition.
  std::vector<Id> ids;
  Id idLimit = 0;
  /// Per vertex, its rank. In a part, the rank's own vertices come first.
  std::vector<int> owners;
  std::vector<Cells> cells;
  /// The facets on which boundary conditions can be set.
  std::vector<Cells> boundary;
  Labels labels;
};

Box boundsOf(const std::vector<Point>& points);

/// The cells that touch a vertex of `rank`: all that it needs to assemble its rows.
Mesh partOf(Mesh mesh, int rank);

/// A mesh of these cells and of just the vertices they use, which keep their ids and order.
Mesh submesh(const Mesh& mesh, std::vector<Cells> cells, const std::vector<Cells>& boundary = {});

/// Puts each boundary facet that lies on a side of the box into its group, "xmin" to "zmax".
void labelSides(Mesh& mesh, const Box& box);

/// Whether a cell has no area or volume, or is a quadrilateral that is not convex.
bool isDegenerate(Shape shape, const int* corners, const std::vector<Point>& points);

}  // namespace TraceCap::model
