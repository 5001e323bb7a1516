// Which rows of a table with a vertex in each make up a polyline.
#pragma once

#include "model/formats/Table.hpp"

namespace TraceCap::model {

struct VertexRows {
  /// Per row: that of the vertex before it, if there is one.
  std::vector<std::optional<int>> previous;
  /// The column that names the polylines.
  std::optional<size_t> id;
  /// How they were told apart.
  std::string note;
};

/// A polyline is the rows with the same ids; without ids, those between two gaps. A column that
/// counts vertices begins another where it starts again.
VertexRows chainedVertices(Table& table);

/// A row of NaN, as MATLAB puts between polylines.
inline bool isBreak(const Table::Row& row, const Layout& layout) {
  return row.lacks(layout.points[0]) && !row[layout.points[0][0]].empty();
}

}  // namespace TraceCap::model
