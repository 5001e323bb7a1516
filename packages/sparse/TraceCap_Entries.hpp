// Reading the entries of a distributed sparse matrix.
#pragma once

#include "sparse/TraceCap_Maps.hpp"

namespace TraceCap::detail {

/// A view. Columns count the rank's own unknowns first, and then its ghosts.
struct Rows {
  size_t entries() const { return starts[count]; }

  /// Calls visit(column, value).
  template <class Visit>
  void forEachIn(LO row, Visit visit) const {
    for (size_t k = starts[row], end = starts[row + 1]; k < end; ++k) visit(columns[k], values[k]);
  }

  template <class Visit>
  void forEachNonzeroIn(LO row, Visit visit) const {
    forEachIn(row, [&](LO j, double a) {
      if (a != 0) visit(j, a);
    });
  }

  /// The row must be sorted.
  double at(LO row, LO column) const;

  LO count;
  const size_t* starts;
  const LO* columns;
  const double* values;
};

/// Valid while the matrix is unchanged.
Rows rowsOf(const Matrix& A);
/// Of a matrix that lists all owned columns first.
std::vector<GO> ghostsOf(const Matrix& A);

/// Calls visit(row, column, value), in local indices, for each nonzero of this rank.
template <class Visit>
void forEachEntry(const Matrix& matrix, Visit visit) {
  const Rows rows = rowsOf(matrix);
  for (LO i = 0; i < rows.count; ++i) {
    rows.forEachNonzeroIn(i, [&](LO j, double a) { visit(i, j, a); });
  }
}

/// The same for some of the rows.
template <class Visit>
void forEachEntry(const Matrix& matrix, const std::vector<LO>& chosen, Visit visit) {
  const Rows rows = rowsOf(matrix);
  for (const LO i : chosen) rows.forEachNonzeroIn(i, [&](LO j, double a) { visit(i, j, a); });
}

// The next three are for a square matrix that lists its own columns first.

/// Given a value per row, one per local column. T is a number or an enumeration.
template <class T>
std::vector<T> withGhosts(const Matrix& A, std::vector<T> values) {
  const LO n = localSize(*A.getRowMap());
  values.resize(n);
  const auto import = A.getGraph()->getImporter();
  if (import.is_null()) return values;
  Vector own(A.getDomainMap(), false);
  Vector all(A.getColMap(), false);
  std::transform(values.begin(), values.end(), writable(own),
                 [](T value) { return static_cast<double>(value); });
  all.doImport(own, *import, Tpetra::INSERT);
  const auto fetched = all.getData();
  for (LO j = n; j < localSize(*A.getColMap()); ++j) values.push_back(static_cast<T>(fetched[j]));
  return values;
}

/// Given a number per local column, per row the sum of those that all ranks have for it, or
/// another combination.
template <class T>
std::vector<T> addedToOwners(const Matrix& A, std::vector<T> values,
                             Tpetra::CombineMode mode = Tpetra::ADD) {
  const auto import = A.getGraph()->getImporter();
  if (import.is_null()) return values;
  Vector own(A.getDomainMap());
  own.doExport(vectorOf(A.getColMap(), {values.begin(), values.end()}), *import, mode);
  const std::vector<double> sums = valuesOf(own);
  return {sums.begin(), sums.end()};
}

/// Calls visit(i, j, a_ij, a_ji) once for each chosen entry whose transposed partner is not zero.
/// The choice must not depend on the order of i and j.
void forEachPair(const Matrix& A, const std::vector<LO>& rows,
                 const std::function<bool(LO i, LO j)>& isChosen,
                 const std::function<void(LO i, LO j, double aij, double aji)>& visit);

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
