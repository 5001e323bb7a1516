// The numbers that a file gives for its cells or vertices, which expressions may use.
#pragma once

#include <string>
#include <vector>

namespace TraceCap::model {

/// For a cell or a node that has no data.
constexpr int noRecord = -1;

struct DataColumn {
  /// As the file has it, perhaps with a unit.
  std::string label;
  /// One per record; NaN where the file gives none.
  std::vector<double> values;
  /// If the file can be read in two ways here: the error for those who use the column.
  std::string doubt{};
};

struct MeshData {
  std::vector<DataColumn> ofCells;
  std::vector<DataColumn> ofVertices;
};

}  // namespace TraceCap::model
