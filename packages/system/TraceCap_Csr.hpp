// A system as plain arrays, for programs and languages that do not speak Trilinos.
//
// Each rank gives its own rows. Within a field they are numbered in rank order, and a column is the
// number of that row. The arrays are read during a call, and neither kept nor changed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace TraceCap {

/// Compressed rows, whose entries may be unsorted. Repeated ones are summed.
struct CsrMatrix {
  std::int64_t localRows = 0;
  std::int64_t globalColumns = 0;
  /// localRows + 1 offsets into the other two.
  const std::int64_t* starts = nullptr;
  const std::int64_t* columns = nullptr;
  const double* values = nullptr;
  /// In the place of `columns`, to spare their conversion.
  const std::int32_t* shortColumns = nullptr;
};

/// Stored column by column.
template <class T>
struct Columns {
  std::size_t localRows = 0;
  std::size_t count = 0;
  T* values = nullptr;
};

struct CsrSystem {
  /// Row by row; nothing for a block that is zero on this rank.
  std::vector<std::vector<std::optional<CsrMatrix>>> blocks;
  /// For a single block that holds several fields: that of each local row, counted from 0.
  std::optional<std::vector<int>> fieldOfRow{};

  /// Or else: for each field its local rows, in the order that its coordinates have.
  std::optional<std::vector<std::vector<int>>> rowsOfField{};

  /// As in SuppliedData.
  std::optional<Columns<const double>> coordinates{};
  std::optional<Columns<const double>> nullSpace{};
  std::optional<CsrMatrix> interfaceStiffness{};
  std::optional<CsrMatrix> interfaceMass{};
  std::optional<CsrMatrix> trace{};
  std::optional<CsrMatrix> uncoupledBulk{};
  std::optional<CsrMatrix> uncoupledInterface{};
};

}  // namespace TraceCap
