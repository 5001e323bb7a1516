// VTK's XML files for unstructured grids, which ParaView and meshio read.
#pragma once

#include <ostream>

#include "model/geometry/Mesh.hpp"

namespace TraceCap::model {

struct VtuPiece {
  std::vector<Point> points;
  /// Under names of our own.
  struct Field {
    std::string name;
    std::vector<double> values;
    int components = 1;
  };
  std::vector<Field> atPoints;
  std::vector<Field> atCells;

  /// `nodes` are the corners, then for degree 2 the midpoints of the edges, faces and cell.
  /// They must be among the points already.
  void addCell(Shape shape, int degree, const int* nodes, int count, Id group);

  std::vector<std::int32_t> connectivity;
  std::vector<std::int64_t> offsets;
  std::vector<std::uint8_t> types;
  std::vector<std::int64_t> groups;
};

void writeVtu(std::ostream& out, const VtuPiece& piece);

/// The index of pieces that have the fields of `like`.
void writePvtu(std::ostream& out, const VtuPiece& like, const std::vector<std::string>& files);

}  // namespace TraceCap::model
