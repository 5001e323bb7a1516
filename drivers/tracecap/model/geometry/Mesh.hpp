// An unstructured mesh, whole or one rank's part. It serves the bulk and the interface alike.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/geometry/Data.hpp"
#include "model/geometry/Shape.hpp"

namespace TraceCap::model {

using Id = std::int64_t;

/// Cells of one shape.
struct Cells {
  Shape shape;
  std::vector<int> vertices;
  std::vector<int> regions;
  /// Into MeshData::ofCells; empty if no cell has one.
  std::vector<int> records{};

  size_t size() const { return regions.size(); }
  const int* operator[](size_t cell) const { return &vertices[cell * cornersOf(shape)]; }
  int record(size_t cell) const { return records.empty() ? noRecord : records[cell]; }
  void add(const int* corners, int region, int data = noRecord) {
    if (data != noRecord || !records.empty()) {
      records.resize(size(), noRecord);
      records.push_back(data);
    }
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
      if (keep(block, c)) kept.back().add(block[c], block.regions[c], block.record(c));
    }
  }
  return kept;
}

/// A physical group of a file, a side of the bounding box, or what meets a condition of the user's.
struct Group {
  static constexpr Id noTag = -1;
  int dimension;
  Id tag;
  std::string name;
  bool isByCondition = false;

  std::string label() const { return name.empty() ? std::to_string(tag) : name; }
};

/// What a set of cells has in common. Groups may overlap; regions do not.
struct Region {
  std::vector<int> groups;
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

  /// Per region, whether it lies in one of these groups.
  std::vector<bool> regionsIn(const std::vector<int>& named) const;
  /// Such as `"left" (9), 12`, or "none".
  std::string listing(int dimension) const;
};

/// Finds the groups of one dimension by what the user calls them.
class GroupFinder {
 public:
  GroupFinder(const Labels& labels, int dimension);
  /// By name, or else by number, or else as "left" and the like; none if it is unknown.
  const std::vector<int>& operator()(const std::string& name) const;

 private:
  std::unordered_map<std::string, std::vector<int>> groups_;
};

struct Mesh {
  /// The id that a vertex had before a cut made copies of it. It is the record of its data.
  Id uncutId(int vertex) const { return uncutLimit > 0 ? ids[vertex] % uncutLimit : ids[vertex]; }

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
  /// Never null.
  std::shared_ptr<const MeshData> data = std::make_shared<MeshData>();
  /// The idLimit before a cut; 0 without one.
  Id uncutLimit = 0;
};

Box boundsOf(const std::vector<Point>& points);

/// The cells that touch a vertex of `rank`: all that it needs to assemble its rows.
Mesh partOf(Mesh mesh, int rank);

/// A mesh of these cells and of just the vertices they use, which keep their ids and order.
Mesh submesh(const Mesh& mesh, std::vector<Cells> cells, const std::vector<Cells>& boundary = {});

/// Puts each boundary facet that lies on a side of the box into its group, "xmin" to "zmax".
void labelSides(Mesh& mesh, const Box& box);

}  // namespace TraceCap::model
