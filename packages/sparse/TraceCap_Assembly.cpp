#include "sparse/TraceCap_Assembly.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {

MapPtr columnMapFor(const MapPtr& domain, bool isSquare, size_t count,
                    const std::function<GO(size_t)>& idOf) {
  if (isSquare && domain->getComm()->getSize() == 1) return domain;
  std::vector<bool> isListed(localSize(*domain), isSquare);
  std::vector<GO> ghosts;
  for (size_t k = 0; k < count; ++k) {
    const LO j = domain->getLocalElement(idOf(k));
    if (j < 0) {
      ghosts.push_back(idOf(k));
    } else {
      isListed[j] = true;
    }
  }
  if (isSquare && !onAnyRank(*domain->getComm(), !ghosts.empty())) return domain;
  sortUnique(ghosts);
  std::vector<GO> ids;
  for (LO j = 0; j < localSize(*domain); ++j) {
    if (isListed[j]) ids.push_back(domain->getGlobalElement(j));
  }
  ids.insert(ids.end(), ghosts.begin(), ghosts.end());
  return mapOfIds(ids, domain->getComm());
}

MatrixPtr assemble(const MapPtr& rows, const MapPtr& columns, std::vector<Entry> entries) {
  const Comm& comm = *rows->getComm();
  if (comm.getSize() > 1) {
    std::vector<GO> rowIds(entries.size());
    for (size_t k = 0; k < entries.size(); ++k) rowIds[k] = entries[k].row;
    entries = sendTo(comm, ownersOf(*rows, rowIds), std::move(entries));
  }
  const MapPtr columnMap = columnMapFor(columns, rows->isSameAs(*columns), entries.size(),
                                        [&](size_t k) { return entries[k].column; });

  const LO rowCount = localSize(*rows);
  std::vector<size_t> end(rowCount + 1);
  for (const Entry& entry : entries) ++end[rows->getLocalElement(entry.row) + 1];
  std::partial_sum(end.begin(), end.end(), end.begin());
  std::vector<std::pair<LO, double>> byRow(entries.size());
  for (const Entry& entry : entries) {
    byRow[end[rows->getLocalElement(entry.row)]++] = {columnMap->getLocalElement(entry.column),
                                                      entry.value};
  }
  entries = {};

  RowBuilder builder(rowCount, byRow.size());
  for (LO i = 0; i < rowCount; ++i) {
    for (size_t k = i > 0 ? end[i - 1] : 0; k < end[i]; ++k) {
      builder.add(byRow[k].first, byRow[k].second);
    }
    builder.endRow();
  }
  return builder.finish(rows, columnMap, columns);
}

MatrixPtr diagonalMatrix(const MapPtr& map, const std::vector<double>& diagonal) {
  RowBuilder builder(localSize(*map), diagonal.size());
  for (LO i = 0; i < localSize(*map); ++i) {
    if (diagonal[i] != 0) builder.add(i, diagonal[i]);
    builder.endRow();
  }
  return builder.finish(map, map, map);
}

}  // namespace TraceCap::detail
