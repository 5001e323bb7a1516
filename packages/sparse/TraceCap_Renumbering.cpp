#include "sparse/TraceCap_Renumbering.hpp"

#include <Teuchos_DefaultSerialComm.hpp>

#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_Assembly.hpp"

namespace TraceCap::detail {
namespace {

constexpr LO absent = -1;

/// Row i is row source[i] of the matrix, or empty. No list of entries is made.
MatrixPtr pickedRows(const Matrix& matrix, const std::vector<LO>& source, const MapPtr& rows,
                     const std::vector<GO>& columnIds, const MapPtr& domain, double factor) {
  const auto local = matrix.getLocalMatrixHost();
  const auto forEachKept = [&](LO i, auto visit) {
    if (i == absent) return;
    for (auto k = local.graph.row_map(i), end = local.graph.row_map(i + 1); k < end; ++k) {
      const LO j = local.graph.entries(k);
      if (columnIds[j] != Renumbering::dropped && local.values(k) != 0) visit(j, local.values(k));
    }
  };
  std::vector<LO> newColumn(columnIds.size(), absent);
  std::vector<LO> used;
  size_t count = 0;
  for (const LO i : source) {
    forEachKept(i, [&](LO j, double) {
      if (std::exchange(newColumn[j], 0) == absent) used.push_back(j);
      ++count;
    });
  }
  const MapPtr columnMap = columnMapFor(domain, rows->isSameAs(*domain), used.size(),
                                        [&](size_t k) { return columnIds[used[k]]; });
  for (const LO j : used) newColumn[j] = columnMap->getLocalElement(columnIds[j]);

  RowBuilder builder(localSize(*rows), count);
  for (const LO i : source) {
    forEachKept(i, [&](LO j, double value) { builder.add(newColumn[j], factor * value); });
    builder.endRow();
  }
  return builder.finish(rows, columnMap, domain);
}

}  // namespace

Renumbering Renumbering::select(const MapPtr& map, const std::vector<bool>& chosen) {
  std::vector<GO> newIds(chosen.size(), dropped);
  std::vector<LO> places;
  LO i = 0;
  for (const bool isChosen : chosen) {
    if (isChosen) places.push_back(i);
    ++i;
  }
  const MapPtr to = contiguousMap(places.size(), map->getComm());
  GO next = to->getMinGlobalIndex();
  for (const LO place : places) newIds[place] = next++;
  return {map, std::move(newIds), to};
}

Renumbering Renumbering::undone() const {
  Renumbering back{to, std::vector<GO>(localSize(*to)), from};
  for (LO i = 0; i < static_cast<LO>(newIds.size()); ++i) {
    if (newIds[i] != dropped) {
      back.newIds[to->getLocalElement(newIds[i])] = from->getGlobalElement(i);
    }
  }
  return back;
}

MatrixPtr renumbered(const Matrix& matrix, const Renumbering& rows, const Renumbering& columns,
                     double factor) {
  const std::vector<GO> rowIds =
      fetch(rows.from, rows.newIds, matrix.getRowMap(), Renumbering::dropped);
  const std::vector<GO> columnIds =
      fetch(columns.from, columns.newIds, matrix.getColMap(), Renumbering::dropped);
  std::vector<LO> source(localSize(*rows.to), absent);
  bool rowsStay = true;
  for (LO i = 0; i < static_cast<LO>(rowIds.size()) && rowsStay; ++i) {
    if (rowIds[i] == Renumbering::dropped) continue;
    const LO to = rows.to->getLocalElement(rowIds[i]);
    rowsStay = to != absent && std::exchange(source[to], i) == absent;
  }
  if (onAllRanks(*matrix.getComm(), rowsStay)) {
    return pickedRows(matrix, source, rows.to, columnIds, columns.to, factor);
  }

  std::vector<Entry> entries;
  forEachEntry(matrix, [&](LO i, LO j, double value) {
    if (rowIds[i] != Renumbering::dropped && columnIds[j] != Renumbering::dropped) {
      entries.push_back({rowIds[i], columnIds[j], factor * value});
    }
  });
  return assemble(rows.to, columns.to, std::move(entries));
}

MatrixPtr restrictionOf(const Renumbering& free, double factor) {
  std::vector<Entry> entries;
  for (LO i = 0; i < localSize(*free.from); ++i) {
    if (free.newIds[i] == Renumbering::dropped) continue;
    entries.push_back({free.newIds[i], free.from->getGlobalElement(i), factor});
  }
  return assemble(free.to, free.from, std::move(entries));
}

MatrixPtr onMaps(const MatrixPtr& matrix, const MapPtr& range, const MapPtr& domain) {
  const MapPtr oldRange = matrix->getRangeMap();
  const MapPtr oldDomain = matrix->getDomainMap();
  const bool isSquare = range->isSameAs(*domain);
  const bool keepsLayout =
      matrix->getRowMap()->isSameAs(*oldRange) &&
      onAllRanks(*range->getComm(),
                 matrix->getCrsGraph()->isSorted() &&
                     (!isSquare || matrix->getColMap()->isLocallyFitted(*oldDomain)));
  if (keepsLayout && oldRange->isSameAs(*range) && oldDomain->isSameAs(*domain)) return matrix;
  // Shared values are a lasting device view, beside which Tpetra allows no host view.
  if (!keepsLayout || !deviceIsHost) {
    return renumbered(*matrix, {oldRange, idsOf(*range), range},
                      {oldDomain, idsOf(*domain), domain});
  }
  const MapPtr columnMap =
      mapOfIds(fetch(oldDomain, idsOf(*domain), matrix->getColMap()), domain->getComm());
  return Teuchos::rcp(new Matrix(matrix->getLocalMatrixDevice(), range, columnMap, domain, range));
}

MatrixPtr localPart(const Matrix& A, const Map& piece) {
  if (A.getComm()->getSize() == 1) {
    const MapPtr own = contiguousMap(localSize(piece), A.getComm());
    const Renumbering inOrder{Teuchos::rcpFromRef(piece), idsOf(*own), own};
    return renumbered(A, inOrder, inOrder);
  }
  const std::vector<GO> ids = idsOf(piece);
  std::vector<Entry> entries = entriesOfRows(A, ids);
  size_t kept = 0;
  for (const Entry& entry : entries) {
    const LO column = piece.getLocalElement(entry.column);
    if (column >= 0) entries[kept++] = {piece.getLocalElement(entry.row), column, entry.value};
  }
  entries.resize(kept);
  const MapPtr serial = contiguousMap(ids.size(), Teuchos::rcp(new Teuchos::SerialComm<int>));
  return assemble(serial, serial, std::move(entries));
}

}  // namespace TraceCap::detail
