// Building a distributed sparse matrix, from entries or from another in a new numbering.
#pragma once

#include <limits>

#include "core/TraceCap_Threads.hpp"
#include "sparse/TraceCap_Entries.hpp"

namespace TraceCap::detail {

/// The matrix that sums all ranks' entries. A rank may give entries of any row.
MatrixPtr assemble(const MapPtr& rows, const MapPtr& columns, std::vector<Entry> entries);

/// From this rank's compressed rows, whose columns are global ids of 32 or 64 bits.
template <class Index>
MatrixPtr fromCompressedRows(const MapPtr& rows, const MapPtr& columns, const std::int64_t* starts,
                             const Index* ids, const double* values);

/// Writes compressed rows in local indices, row by row, into a RowBuilder's arrays.
class RowWriter {
 public:
  /// It is quickest if the columns ascend within a row. A repeated one is summed.
  void add(LO column, double value) {
    isSorted_ &= std::exchange(lastColumn_, column) < column;
    columns_[size_] = column;
    values_[size_++] = value;
  }

  void endRow() {
    if (!isSorted_) {
      size_ = rowStart_ + sortRow(columns_ + rowStart_, values_ + rowStart_, size_ - rowStart_);
    }
    starts_[++row_] = rowStart_ = size_;
    lastColumn_ = -1;
    isSorted_ = true;
  }

 private:
  friend class RowBuilder;
  /// Returns its new length.
  static size_t sortRow(LO* columns, double* values, size_t length);

  size_t* starts_ = nullptr;
  LO* columns_ = nullptr;
  double* values_ = nullptr;
  size_t size_ = 0;
  size_t rowStart_ = 0;
  LO row_ = 0;
  LO lastColumn_ = -1;
  bool isSorted_ = true;
};

class RowBuilder : public RowWriter {
 public:
  /// `capacity` bounds the number of entries.
  RowBuilder(LO rows, size_t capacity);

  /// How many rows, and at most how many entries, come of the sources before this one.
  using Extent = std::function<std::pair<LO, size_t>(LO source)>;
  /// Adds what write(sources, writer) makes of each thread's share. It returns its writer.
  void addOnThreads(LO sources, const Extent& before,
                    const std::function<RowWriter(Range, RowWriter)>& write);

  MatrixPtr finish(const MapPtr& rows, const MapPtr& columnMap, const MapPtr& domain);

 private:
  using Local = Matrix::local_matrix_device_type;
  using Starts = Local::row_map_type::non_const_type;
  using Columns = Local::index_type::non_const_type;
  using Values = Local::values_type;

  Starts::host_mirror_type allStarts_;
  Columns::host_mirror_type allColumns_;
  Values::host_mirror_type allValues_;
};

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

/// New ids for the unknowns of one map. They may move to other ranks. Those that `from` lacks are
/// dropped too.
struct Renumbering {
  static constexpr GO dropped = std::numeric_limits<GO>::min();

  /// Contiguous ids for the chosen unknowns, which stay where they are.
  static Renumbering select(const MapPtr& map, const std::vector<bool>& chosen);
  /// The way back, for unknowns that have stayed on their ranks.
  Renumbering undone() const;
  static Renumbering identity(const MapPtr& map) { return {map, idsOf(*map), map}; }

  MapPtr from;
  std::vector<GO> newIds;
  MapPtr to;
};

MatrixPtr renumbered(const Matrix& matrix, const Renumbering& rows, const Renumbering& columns,
                     double factor = 1);

/// The matrix that picks the renumbered unknowns out of all, times `factor`.
MatrixPtr restrictionOf(const Renumbering& free, double factor = 1);

/// The same matrix between two maps with the local sizes of its range and domain. Its values are
/// shared with the original wherever the layout allows.
MatrixPtr onMaps(const MatrixPtr& matrix, const MapPtr& range, const MapPtr& domain);

MatrixPtr diagonalMatrix(const MapPtr& map, const std::vector<double>& diagonal);

/// A matrix as a term of another. Its entries are multiplied by the factors that are given.
struct Placed {
  MatrixPtr matrix;
  /// The new id of each local column; negative to drop it.
  std::vector<GO> columns;
  std::vector<double> rowFactors{};
  std::vector<double> columnFactors{};
};

/// Consecutive rows of a new matrix: the sum of terms that have one row map.
struct Strip {
  LO rows;
  std::vector<Placed> terms{};
  /// Per row; empty to keep all.
  std::vector<bool> isKept{};
};

/// The square matrix on a contiguous map whose rows are, on each rank, those of the strips in turn.
MatrixPtr joined(const MapPtr& map, const std::vector<Strip>& strips);

/// One term of block (row, column) of a system.
struct Term {
  int row;
  int column;
  MatrixPtr matrix;
};

/// The system as one matrix, in which each rank has its rows of the first field, then of the
/// second, and so on. The fields' maps are contiguous.
MatrixPtr stacked(const std::vector<MapPtr>& fields, const std::vector<Term>& terms);

/// The rows and columns with the ids of `piece`, in its order, as a matrix of this rank alone.
MatrixPtr localPart(const Matrix& A, const Map& piece);

}  // namespace TraceCap::detail
