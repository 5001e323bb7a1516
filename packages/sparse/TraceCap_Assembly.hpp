// Building a distributed sparse matrix from its entries.
#pragma once

#include "sparse/TraceCap_RowBuilder.hpp"

namespace TraceCap::detail {

/// For these column ids, which may repeat: the owned ones first and in the domain's order, as MueLu
/// demands. A square matrix lists all of those, a rectangular one only what it uses, so a trace
/// matrix stays as small as its interface.
MapPtr columnMapFor(const MapPtr& domain, bool isSquare, size_t count,
                    const std::function<GO(size_t)>& idOf);

/// The matrix that sums all ranks' entries. A rank may give entries of any row.
MatrixPtr assemble(const MapPtr& rows, const MapPtr& columns, std::vector<Entry> entries);

/// The matrix with entries change(row, column, value), in local indices. Zeros are dropped.
template <class Change>
MatrixPtr transformed(const Matrix& matrix, Change change) {
  const LO rows = localSize(*matrix.getRowMap());
  RowBuilder kept(rows, matrix.getLocalMatrixHost().nnz());
  LO current = 0;
  forEachEntry(matrix, [&](LO i, LO j, double value) {
    for (; current < i; ++current) kept.endRow();
    if (const double changed = change(i, j, value); changed != 0) kept.add(j, changed);
  });
  for (; current < rows; ++current) kept.endRow();
  return kept.finish(matrix.getRowMap(), matrix.getColMap(), matrix.getDomainMap());
}

MatrixPtr diagonalMatrix(const MapPtr& map, const std::vector<double>& diagonal);

}  // namespace TraceCap::detail
