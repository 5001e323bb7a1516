#pragma once

#include "core/TraceCap_Sparse.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// Some fields in one numbering: each rank's rows of the first, then of the second, and so on.
struct Stack {
  Stack(const System& system, const std::vector<int>& stacked)
      : fields(stacked), offsets(system.fieldCount(), -1) {
    LO size = 0;
    for (const int k : fields) {
      offsets[k] = size;
      size += localSize(*system.field(k).map);
    }
    map = contiguousMap(size, system.field(0).map->getComm());
  }

  GO idOf(int field, LO row) const { return map->getMinGlobalIndex() + offsets[field] + row; }

  /// Per local column of a matrix on field j: its id here, or dropped if it is a Dirichlet unknown.
  std::vector<GO> columnIds(const System& system, int j, const Matrix& matrix) const {
    const System::Field& field = system.field(j);
    std::vector<GO> ids(field.isFixed.size(), Renumbering::dropped);
    for (LO row = 0; row < localSize(*field.map); ++row) {
      if (!field.isFixed[row]) ids[row] = idOf(j, row);
    }
    return fetch(field.map, ids, matrix.getColMap());
  }

  std::vector<int> fields;
  /// Per field of the system: its first local row here, or -1.
  std::vector<LO> offsets;
  MapPtr map;
};

/// Unknowns that follow others, y_i = sum_j W_ij y_j, and so leave the surrogate.
struct Ties {
  std::vector<bool> follows;
  /// The entries of W in this rank's rows.
  std::vector<Entry> weights;
};

}  // namespace TraceCap::detail
