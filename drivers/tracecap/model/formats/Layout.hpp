// What the columns of a network's table are, read from their heading.
#pragma once

#include <array>

#include "model/formats/TableText.hpp"

namespace TraceCap::model {

struct Layout {
  enum class Kind { PointsInRow, PointPerRow, Wkt, Edges };

  Kind kind = Kind::PointsInRow;
  /// Per point of a row, the column of each coordinate.
  std::vector<std::vector<size_t>> points;
  /// The columns of an edge's two nodes, or that of the WKT.
  std::array<size_t, 2> shape{};
  /// The columns that may identify a row's curve or node, the likeliest first.
  std::vector<size_t> ids;
  std::optional<size_t> parent;
};

/// Nothing for a heading that is not understood.
std::optional<Layout> layoutOf(const Words& heading, const Words& firstRow);

/// "x1 y1 x2 y2 ..." for rows of this many cells, of which the first may be an id.
Words numberedHeading(size_t width, size_t dimension, bool hasId);

/// One that goes on with "...", for rows of up to this many cells. Any other stays as it is.
Words continuedHeading(Words heading, size_t width);

inline constexpr const char* headingAdvice =
    "\nHead the columns x0, y0, x1, y1 for segments, or id, x, y for the vertices of polylines, "
    "with z in 3D; or from, to for edges.";

}  // namespace TraceCap::model
