// Reading the entries of a distributed sparse matrix.
#pragma once

#include "core/TraceCap_Maps.hpp"

namespace TraceCap::detail {

/// Calls visit(row, column, value), in local indices, for each nonzero of this rank.
template <class Visit>
void forEachEntry(const Matrix& matrix, Visit visit) {
  const auto local = matrix.getLocalMatrixHost();
  const LO rows = localSize(*matrix.getRowMap());
  // Plain pointers, which the compiler need not reload after each visit.
  const auto* starts = local.graph.row_map.data();
  const LO* columns = local.graph.entries.data();
  const double* values = local.values.data();
  for (LO i = 0; i < rows; ++i) {
    for (auto k = starts[i], end = starts[i + 1]; k < end; ++k) {
      if (values[k] != 0) visit(i, columns[k], values[k]);
    }
  }
}

std::vector<double> diagonalOf(const Matrix& matrix);
std::vector<double> rowSumsOf(const Matrix& matrix);

struct Entry {
  GO row;
  GO column;
  double value;
};

/// This rank's nonzeros, in global ids.
std::vector<Entry> entriesOf(const Matrix& matrix);

/// The nonzeros of the rows with these distinct ids, on whichever ranks they lie.
std::vector<Entry> entriesOfRows(const Matrix& matrix, const std::vector<GO>& ids);

/// Per unknown of the domain on this rank: whether any row has a nonzero in its column.
std::vector<bool> usedColumns(const Matrix& matrix);

/// The mean of each row's number of nonzeros, squared: the entries of A^T A that it causes.
double meanSquaredRowLength(const Matrix& matrix);

/// The entry of largest magnitude in each of this rank's rows that has one. Of those that are equal
/// up to rounding, it is the one with the lowest column id.
std::vector<Entry> largestInEachRow(const Matrix& matrix);

}  // namespace TraceCap::detail
