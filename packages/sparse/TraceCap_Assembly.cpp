#include "sparse/TraceCap_Assembly.hpp"

#include <Teuchos_DefaultSerialComm.hpp>
#include <optional>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Memory.hpp"

namespace TraceCap::detail {
namespace {

constexpr LO absent = -1;

/// Owned columns first and in the domain's order, as MueLu demands. A square matrix lists all of
/// them, a rectangular one only those it uses, so a trace matrix stays as small as its interface.
template <class ColumnOf>
MapPtr columnMapFor(const MapPtr& domain, bool isSquare, size_t entries, ColumnOf columnOf) {
  if (isSquare && domain->getComm()->getSize() == 1) return domain;
  std::vector<bool> isListed(localSize(*domain), isSquare);
  std::vector<GO> ghosts;
  for (size_t k = 0; k < entries; ++k) {
    const LO j = domain->getLocalElement(columnOf(k));
    if (j == absent) {
      ghosts.push_back(columnOf(k));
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

template <class Index>
MatrixPtr fromCompressedRows(const MapPtr& rows, const MapPtr& columns, const std::int64_t* starts,
                             const Index* ids, const double* values) {
  const LO n = localSize(*rows);
  const size_t entries = starts[n] - starts[0];
  const MapPtr columnMap = columnMapFor(columns, rows->isSameAs(*columns), entries, [&](size_t k) {
    return static_cast<GO>(ids[starts[0] + k]);
  });
  // The column map begins with the owned ids, if it lists them all.
  const GO first = columns->getMinGlobalIndex();
  const GO owned =
      columns->isContiguous() && columnMap->isLocallyFitted(*columns) ? localSize(*columns) : 0;
  RowBuilder builder(n, entries);
  builder.addOnThreads(
      n, [&](LO i) { return std::pair<LO, size_t>(i, starts[i] - starts[0]); },
      [=, &map = *columnMap](Range share, RowWriter writer) {
        for (LO i = share.first; i < share.last; ++i, writer.endRow()) {
          for (std::int64_t k = starts[i], end = starts[i + 1]; k < end; ++k) {
            const auto id = static_cast<GO>(ids[k]);
            writer.add(id >= first && id - first < owned ? static_cast<LO>(id - first)
                                                         : map.getLocalElement(id),
                       values[k]);
          }
        }
        return writer;
      });
  return builder.finish(rows, columnMap, columns);
}

template MatrixPtr fromCompressedRows(const MapPtr&, const MapPtr&, const std::int64_t*,
                                      const std::int32_t*, const double*);
template MatrixPtr fromCompressedRows(const MapPtr&, const MapPtr&, const std::int64_t*,
                                      const std::int64_t*, const double*);

size_t RowWriter::sortRow(LO* columns, double* values, size_t length) {
  thread_local std::vector<std::pair<LO, double>> unsorted;
  unsorted.clear();
  for (size_t k = 0; k < length; ++k) unsorted.emplace_back(columns[k], values[k]);
  std::sort(unsorted.begin(), unsorted.end());
  size_t size = 0;
  for (const auto& [column, value] : unsorted) {
    if (size > 0 && columns[size - 1] == column) {
      values[size - 1] += value;
    } else {
      columns[size] = column;
      values[size++] = value;
    }
  }
  return size;
}

RowBuilder::RowBuilder(LO rows, size_t capacity)
    : allStarts_(Kokkos::view_alloc("starts", Kokkos::WithoutInitializing), rows + 1),
      allColumns_(Kokkos::view_alloc("columns", Kokkos::WithoutInitializing), capacity),
      allValues_(Kokkos::view_alloc("values", Kokkos::WithoutInitializing), capacity) {
  std::tie(starts_, columns_, values_) =
      std::tuple(allStarts_.data(), allColumns_.data(), allValues_.data());
  preferHugePages(starts_, rows * sizeof(size_t));
  preferHugePages(columns_, capacity * sizeof(LO));
  preferHugePages(values_, capacity * sizeof(double));
  starts_[0] = 0;
}

void RowBuilder::addOnThreads(LO sources, const Extent& before,
                              const std::function<RowWriter(Range, RowWriter)>& write) {
  // By their first chunks: where each share begins, and its writer at the end.
  std::vector<std::optional<std::pair<size_t, RowWriter>>> shares(chunksIn(sources) + 1);
  forEachShare(sources, [&](Range share) {
    const auto [rows, entries] = before(share.first);
    RowWriter writer = static_cast<const RowWriter&>(*this);
    writer.row_ += rows;
    writer.rowStart_ = writer.size_ += entries;
    shares[share.first / rowsPerChunk].emplace(writer.size_, write(share, writer));
  });
  for (const auto& share : shares) {
    if (!share) continue;
    const auto& [first, writer] = *share;
    if (const size_t gap = first - size_; gap > 0) {
      std::copy(columns_ + first, columns_ + writer.size_, columns_ + size_);
      std::copy(values_ + first, values_ + writer.size_, values_ + size_);
      for (LO i = row_ + 1; i <= writer.row_; ++i) starts_[i] -= gap;
    }
    row_ = writer.row_;
    rowStart_ = size_ += writer.size_ - first;
  }
}

MatrixPtr RowBuilder::finish(const MapPtr& rows, const MapPtr& columnMap, const MapPtr& domain) {
  // A little unused capacity is not worth a copy.
  if (size_ < allColumns_.extent(0) / 2) {
    Kokkos::resize(allColumns_, size_);
    Kokkos::resize(allValues_, size_);
  }
  const auto used = Kokkos::make_pair(size_t{0}, size_);
  const Matrix::device_type::memory_space device;
  const Starts starts = Kokkos::create_mirror_view_and_copy(device, allStarts_);
  const Columns columns =
      Kokkos::subview(Kokkos::create_mirror_view_and_copy(device, allColumns_), used);
  const Values values =
      Kokkos::subview(Kokkos::create_mirror_view_and_copy(device, allValues_), used);
  const Local local("matrix", row_, localSize(*columnMap), size_, values, starts, columns);
  return Teuchos::rcp(new Matrix(local, rows, columnMap, domain, rows));
}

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

MatrixPtr diagonalMatrix(const MapPtr& map, const std::vector<double>& diagonal) {
  RowBuilder builder(localSize(*map), diagonal.size());
  for (LO i = 0; i < localSize(*map); ++i) {
    if (diagonal[i] != 0) builder.add(i, diagonal[i]);
    builder.endRow();
  }
  return builder.finish(map, map, map);
}

MatrixPtr joined(const MapPtr& map, const std::vector<Strip>& strips) {
  const LO n = localSize(*map);
  const GO first = map->getMinGlobalIndex();
  const auto isOwned = [=](GO id) { return id >= first && id - first < n; };
  std::vector<GO> ghosts;
  size_t capacity = 0;
  for (const Strip& strip : strips) {
    for (const Placed& term : strip.terms) {
      std::copy_if(term.columns.begin(), term.columns.end(), std::back_inserter(ghosts),
                   [&](GO id) { return id >= 0 && !isOwned(id); });
      capacity += rowsOf(*term.matrix).entries();
    }
  }
  sortUnique(ghosts);

  RowBuilder sum(n, capacity);
  for (const Strip& strip : strips) {
    std::vector<Rows> rows;
    rows.reserve(strip.terms.size());
    for (const Placed& term : strip.terms) rows.push_back(rowsOf(*term.matrix));
    const auto before = [&](LO i) {
      size_t entries = 0;
      for (const Rows& A : rows) entries += A.starts[i];
      const auto kept = strip.isKept.empty()
                            ? i
                            : std::count(strip.isKept.begin(), strip.isKept.begin() + i, true);
      return std::pair(static_cast<LO>(kept), entries);
    };
    sum.addOnThreads(strip.rows, before, [&, n, first](Range share, RowWriter given) {
      // A copy that stays in registers.
      RowWriter writer = given;
      for (LO i = share.first; i < share.last; ++i) {
        if (!strip.isKept.empty() && !strip.isKept[i]) continue;
        for (size_t t = 0; t < rows.size(); ++t) {
          const Rows A = rows[t];
          if (A.starts[i] == A.starts[i + 1]) continue;
          const Placed& term = strip.terms[t];
          const double rowFactor = term.rowFactors.empty() ? 1 : term.rowFactors[i];
          const double* factors = term.columnFactors.empty() ? nullptr : term.columnFactors.data();
          A.forEachIn(i, [&, ids = term.columns.data()](LO j, double a) {
            a = factors != nullptr ? rowFactor * a * factors[j] : rowFactor * a;
            const GO id = ids[j];
            if (id < 0 || a == 0) return;
            writer.add(id >= first && id - first < n ? static_cast<LO>(id - first)
                                                     : n + indexIn(ghosts, id),
                       a);
          });
        }
        writer.endRow();
      }
      return writer;
    });
  }
  if (!onAnyRank(*map->getComm(), !ghosts.empty())) return sum.finish(map, map, map);
  std::vector<GO> ids = idsOf(*map);
  ids.insert(ids.end(), ghosts.begin(), ghosts.end());
  return sum.finish(map, mapOfIds(ids, map->getComm()), map);
}

MatrixPtr stacked(const std::vector<MapPtr>& fields, const std::vector<Term>& terms) {
  const RCP<const Comm> comm = fields.front()->getComm();
  std::vector<Strip> strips;
  std::vector<LO> sizes;
  strips.reserve(fields.size());
  for (const MapPtr& field : fields) strips.push_back({sizes.emplace_back(localSize(*field))});

  // Per field and rank: the first of its ids in the field, and in the stack.
  const std::vector<LO> allSizes = allGather(*comm, sizes);
  std::vector<std::vector<GO>> inField(fields.size(), {0});
  std::vector<std::vector<GO>> inStack(fields.size());
  GO next = 0;
  for (size_t k = 0; k < allSizes.size(); next += allSizes[k++]) {
    inField[k % fields.size()].push_back(inField[k % fields.size()].back() + allSizes[k]);
    inStack[k % fields.size()].push_back(next);
  }

  for (const Term& term : terms) {
    const std::vector<GO>& starts = inField[term.column];
    std::vector<GO> columns = idsOf(*term.matrix->getColMap());
    LO rank = 0;
    for (GO& id : columns) {
      if (id < starts[rank] || id >= starts[rank + 1]) rank = indexIn(starts, id + 1) - 1;
      id += inStack[term.column][rank] - starts[rank];
    }
    strips[term.row].terms.push_back({term.matrix, std::move(columns)});
  }
  return joined(contiguousMap(std::accumulate(sizes.begin(), sizes.end(), size_t{0}), comm),
                strips);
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
