#include "sparse/TraceCap_Entries.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {

Rows rowsOf(const Matrix& A) {
  static constexpr size_t noEntries = 0;
  const auto local = A.getLocalMatrixHost();
  const LO count = localSize(*A.getRowMap());
  return {count, count > 0 ? local.graph.row_map.data() : &noEntries, local.graph.entries.data(),
          local.values.data()};
}

std::vector<GO> ghostsOf(const Matrix& A) {
  std::vector<GO> ids;
  for (LO j = localSize(*A.getDomainMap()); j < localSize(*A.getColMap()); ++j) {
    ids.push_back(A.getColMap()->getGlobalElement(j));
  }
  return ids;
}

double Rows::at(LO row, LO column) const {
  const LO* last = columns + starts[row + 1];
  const LO* found = std::lower_bound(columns + starts[row], last, column);
  return found != last && *found == column ? values[found - columns] : 0;
}

void forEachPair(const Matrix& A, const std::vector<LO>& rows,
                 const std::function<bool(LO, LO)>& isChosen,
                 const std::function<void(LO, LO, double, double)>& visit) {
  const Rows own = rowsOf(A);
  const Map& columns = *A.getColMap();
  // An entry in a ghost's column is sent to the owner of its partner, who visits that.
  std::vector<Entry> sent;
  std::vector<GO> partnerRows;
  forEachEntry(A, rows, [&](LO i, LO j, double a) {
    if (!isChosen(i, j)) return;
    if (j >= own.count) {
      sent.push_back({columns.getGlobalElement(i), columns.getGlobalElement(j), a});
      partnerRows.push_back(sent.back().column);
    } else if (const double partner = own.at(j, i); partner != 0) {
      visit(i, j, a, partner);
    }
  });
  for (const Entry& partner : sendTo(*A.getComm(), ownersOf(*A.getRowMap(), partnerRows), sent)) {
    const LO i = columns.getLocalElement(partner.column);
    const LO j = columns.getLocalElement(partner.row);
    if (const double a = own.at(i, j); a != 0) visit(i, j, a, partner.value);
  }
}

std::vector<double> diagonalOf(const Matrix& matrix) {
  Vector diagonal(matrix.getRowMap());
  matrix.getLocalDiagCopy(diagonal);
  return valuesOf(diagonal);
}

std::vector<double> rowSumsOf(const Matrix& matrix) {
  std::vector<double> sums(localSize(*matrix.getRowMap()));
  forEachEntry(matrix, [&](LO i, LO, double value) { sums[i] += value; });
  return sums;
}

std::vector<Entry> entriesOf(const Matrix& matrix) {
  const Map& rows = *matrix.getRowMap();
  const Map& columns = *matrix.getColMap();
  std::vector<Entry> entries;
  entries.reserve(matrix.getLocalMatrixHost().nnz());
  forEachEntry(matrix, [&](LO i, LO j, double value) {
    entries.push_back({rows.getGlobalElement(i), columns.getGlobalElement(j), value});
  });
  return entries;
}

std::vector<Entry> entriesOfRows(const Matrix& matrix, const std::vector<GO>& ids) {
  const MapPtr wanted = mapOfIds(ids, matrix.getComm());
  if (wanted->isSameAs(*matrix.getRowMap())) return entriesOf(matrix);
  Matrix rows(wanted, 0);
  rows.doImport(matrix, Tpetra::Import<LO, GO, Node>(matrix.getRowMap(), wanted), Tpetra::INSERT);
  rows.fillComplete(matrix.getDomainMap(), matrix.getRangeMap());
  return entriesOf(rows);
}

std::vector<bool> usedColumns(const Matrix& matrix) {
  const Map& domain = *matrix.getDomainMap();
  std::vector<char> hasEntry(localSize(*matrix.getColMap()));
  forEachEntry(matrix, [&](LO, LO j, double) { hasEntry[j] = 1; });
  std::vector<GO> ids;
  for (LO j = 0; j < static_cast<LO>(hasEntry.size()); ++j) {
    if (hasEntry[j] != 0) ids.push_back(matrix.getColMap()->getGlobalElement(j));
  }
  std::vector<bool> isUsed(localSize(domain));
  for (const GO id : sendTo(*domain.getComm(), ownersOf(domain, ids), ids)) {
    isUsed[domain.getLocalElement(id)] = true;
  }
  return isUsed;
}

double meanSquaredRowLength(const Matrix& matrix) {
  std::vector<double> lengths(localSize(*matrix.getRowMap()));
  forEachEntry(matrix, [&](LO i, LO, double) { ++lengths[i]; });
  return std::pow(vectorOf(matrix.getRowMap(), lengths).norm2(), 2) /
         static_cast<double>(matrix.getGlobalNumRows());
}

std::vector<Entry> largestInEachRow(const Matrix& matrix) {
  std::vector<Entry> largest;
  for (const Entry& entry : entriesOf(matrix)) {
    if (largest.empty() || largest.back().row != entry.row) largest.push_back(entry);
    const double ratio = std::abs(entry.value / largest.back().value);
    if (ratio > (entry.column < largest.back().column ? 1 - 1e-9 : 1 + 1e-9)) {
      largest.back() = entry;
    }
  }
  return largest;
}

}  // namespace TraceCap::detail
