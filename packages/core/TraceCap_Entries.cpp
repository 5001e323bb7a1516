#include "core/TraceCap_Entries.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {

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
