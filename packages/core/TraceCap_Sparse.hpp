// Reading, building and renumbering distributed sparse matrices.
#pragma once

#include <limits>
#include <vector>

#include "core/compat/TraceCap_Compat.hpp"

namespace TraceCap::detail {

using MapPtr = RCP<const Map>;
using MatrixPtr = RCP<const Matrix>;

/// Ids 0, 1, 2, ... in rank order, of which this rank owns `localCount`.
MapPtr contiguousMap(size_t localCount, const RCP<const Comm>& comm);
MapPtr mapOfIds(const std::vector<GO>& ids, const RCP<const Comm>& comm);
/// All ids of `map` on rank 0, in rank order.
MapPtr gatheredMap(const Map& map);
void sortUnique(std::vector<GO>& ids);
std::vector<GO> idsOf(const Map& map);
std::vector<int> ownersOf(const Map& map, const std::vector<GO>& ids);

std::vector<double> valuesOf(const MultiVector& x, size_t column = 0);
Vector vectorOf(const MapPtr& map, const std::vector<double>& values);

/// Given one value per id of `owners`, returns one per id of `wanted`: `missing` for an id that
/// nobody owns. T is double or GO.
template <class T>
std::vector<T> fetch(const MapPtr& owners, const std::vector<T>& values, const MapPtr& wanted,
                     T missing = 0);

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

/// The matrix that sums all ranks' entries. A rank may give entries of any row.
MatrixPtr assemble(const MapPtr& rows, const MapPtr& columns, std::vector<Entry> entries);

/// Compressed rows in local indices, written row by row.
class RowBuilder {
 public:
  /// `capacity` bounds the number of entries.
  RowBuilder(LO rows, size_t capacity);
  /// Columns must not descend within a row; a repeated one is summed.
  void add(LO column, double value) {
    if (size_ > rowStart_ && columns_(size_ - 1) == column) {
      values_(size_ - 1) += value;
    } else {
      columns_(size_) = column;
      values_(size_++) = value;
    }
  }
  /// Adds a whole row given in any order, ends it, and empties `row`.
  void addRow(std::vector<std::pair<LO, double>>& row);
  void endRow() { starts_(++row_) = rowStart_ = size_; }
  MatrixPtr finish(const MapPtr& rows, const MapPtr& columnMap, const MapPtr& domain);

 private:
  using Local = Matrix::local_matrix_device_type;
  using Starts = Local::row_map_type::non_const_type;
  using Columns = Local::index_type::non_const_type;
  using Values = Local::values_type;
  Starts::host_mirror_type starts_;
  Columns::host_mirror_type columns_;
  Values::host_mirror_type values_;
  size_t size_ = 0;
  size_t rowStart_ = 0;
  LO row_ = 0;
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

MatrixPtr transposed(const Matrix& matrix);
MatrixPtr scaled(const MatrixPtr& matrix, double factor);
MatrixPtr diagonalMatrix(const MapPtr& map, const std::vector<double>& diagonal);

/// A B, for matrices of the interface's size.
MatrixPtr matrixProduct(const Matrix& A, const Matrix& B);

/// P^T A P. Both may have the bulk's size if few of their rows and columns are in use.
MatrixPtr galerkinProduct(const Matrix& A, const Matrix& P);

/// A matrix as a term of another: the new id of each local row and column, negative to drop it.
struct Placed {
  MatrixPtr matrix;
  double factor;
  std::vector<GO> rows;
  std::vector<GO> columns;
};

/// Their sum on a contiguous map. Rows keep their ranks and their order.
MatrixPtr sumOfPlaced(const MapPtr& map, const std::vector<Placed>& terms);

/// The rows and columns with the ids of `piece`, in its order, as a matrix of this rank alone.
MatrixPtr localPart(const Matrix& A, const Map& piece);

/// A + factor B for square matrices on one contiguous map. It is quickest when B is the sparser,
/// and shares A's graph if that holds B's.
MatrixPtr matrixSum(const Matrix& A, double factor, const Matrix& B);

/// |A x - A^T x| / |A x| for a generic x, with A square.
double asymmetry(const Matrix& matrix);

/// Values that went through a text file may have only six digits.
constexpr double symmetryTolerance = 1e-4;
inline bool isSymmetric(const Matrix& matrix) { return asymmetry(matrix) < symmetryTolerance; }

/// A stiffness matrix without its advection: the symmetric part, less the negative row sums that an
/// inflow leaves there. A symmetric matrix is returned as it is.
MatrixPtr diffusivePart(const MatrixPtr& A);

/// Pseudo-random values in (-1, 1) that depend on the global ids alone, not on their ranks.
std::vector<double> noiseFor(const Map& map, unsigned seed = 0);

}  // namespace TraceCap::detail
