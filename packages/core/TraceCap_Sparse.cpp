#include "core/TraceCap_Sparse.hpp"

#include <Teuchos_DefaultSerialComm.hpp>
#include <TpetraExt_MatrixMatrix.hpp>
#include <Tpetra_RowMatrixTransposer.hpp>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

constexpr auto computeSize = std::numeric_limits<Tpetra::global_size_t>::max();
constexpr LO absent = -1;

/// Owned columns first and in the domain's order, as MueLu demands. A square matrix lists all of
/// them, a rectangular one only those it uses, so a trace matrix stays as small as its interface.
template <class Items, class ColumnOf>
MapPtr columnMapFor(const MapPtr& domain, bool isSquare, const Items& items, ColumnOf columnOf) {
  std::vector<bool> isListed(localSize(*domain), isSquare);
  std::vector<GO> ghosts;
  for (const auto& item : items) {
    const LO j = domain->getLocalElement(columnOf(item));
    if (j == absent) {
      ghosts.push_back(columnOf(item));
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

/// B added into a copy of A's values, or null if B has an entry outside A's graph.
MatrixPtr sumWithinGraph(const Matrix& A, double factor, const Matrix& B) {
  auto local = A.getLocalMatrixHost();
  const std::vector<GO> columnIds = idsOf(*B.getColMap());
  const Map& columnMap = *A.getColMap();
  std::vector<std::pair<size_t, double>> updates;
  bool fits = true;
  forEachEntry(B, [&](LO i, LO j, double value) {
    if (!fits) return;
    const LO* first = local.graph.entries.data() + local.graph.row_map(i);
    const LO* last = local.graph.entries.data() + local.graph.row_map(i + 1);
    const LO* found = std::find(first, last, columnMap.getLocalElement(columnIds[j]));
    fits = fits && found != last;
    updates.emplace_back(found - local.graph.entries.data(), factor * value);
  });
  if (!onAllRanks(*A.getComm(), fits)) return Teuchos::null;

  const Matrix::local_matrix_device_type::values_type values(
      Kokkos::view_alloc("values", Kokkos::WithoutInitializing), local.values.extent(0));
  const auto host = Kokkos::create_mirror_view(values);
  Kokkos::deep_copy(host, local.values);
  for (const auto& [position, value] : updates) host(position) += value;
  Kokkos::deep_copy(values, host);
  local = {};  // Tpetra is about to view the graph on the device.
  const auto sum = Teuchos::rcp(new Matrix(A.getCrsGraph(), values));
  if (!sum->isFillComplete()) sum->fillComplete(A.getDomainMap(), A.getRangeMap());
  return sum;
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
  const MapPtr columnMap =
      columnMapFor(domain, rows->isSameAs(*domain), used, [&](LO j) { return columnIds[j]; });
  for (const LO j : used) newColumn[j] = columnMap->getLocalElement(columnIds[j]);

  RowBuilder builder(localSize(*rows), count);
  std::vector<std::pair<LO, double>> row;
  for (const LO i : source) {
    forEachKept(i, [&](LO j, double value) { row.emplace_back(newColumn[j], factor * value); });
    builder.addRow(row);
  }
  return builder.finish(rows, columnMap, domain);
}

}  // namespace

MapPtr contiguousMap(size_t localCount, const RCP<const Comm>& comm) {
  return Teuchos::rcp(new Map(computeSize, localCount, 0, comm));
}

MapPtr mapOfIds(const std::vector<GO>& ids, const RCP<const Comm>& comm) {
  const GO lowest = ids.empty() ? 0 : std::min<GO>(0, *std::min_element(ids.begin(), ids.end()));
  const auto base = static_cast<GO>(globalMin(*comm, static_cast<double>(lowest)));
  return Teuchos::rcp(new Map(computeSize, Teuchos::ArrayView<const GO>(ids), base, comm));
}

MapPtr gatheredMap(const Map& map) {
  if (map.getComm()->getSize() == 1) return Teuchos::rcp(new Map(map));
  return mapOfIds(gatherToRoot(*map.getComm(), idsOf(map)), map.getComm());
}

void sortUnique(std::vector<GO>& ids) {
  std::sort(ids.begin(), ids.end());
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
}

std::vector<GO> idsOf(const Map& map) {
  std::vector<GO> ids(localSize(map));
  if (map.isContiguous()) {
    std::iota(ids.begin(), ids.end(), map.getMinGlobalIndex());
  } else {
    for (LO i = 0; i < localSize(map); ++i) ids[i] = map.getGlobalElement(i);
  }
  return ids;
}

std::vector<int> ownersOf(const Map& map, const std::vector<GO>& ids) {
  std::vector<int> owners(ids.size());
  if (map.getComm()->getSize() == 1) return owners;
  std::vector<GO> remote;
  for (const GO id : ids) {
    if (!map.isNodeGlobalElement(id)) remote.push_back(id);
  }
  sortUnique(remote);
  std::vector<int> remoteOwners(remote.size());
  map.getRemoteIndexList(Teuchos::ArrayView<const GO>(remote),
                         Teuchos::ArrayView<int>(remoteOwners));
  const int rank = map.getComm()->getRank();
  for (size_t k = 0; k < ids.size(); ++k) {
    owners[k] =
        map.isNodeGlobalElement(ids[k])
            ? rank
            : remoteOwners[std::lower_bound(remote.begin(), remote.end(), ids[k]) - remote.begin()];
  }
  return owners;
}

std::vector<double> valuesOf(const MultiVector& x, size_t column) {
  const auto values = x.getData(column);
  return {values.getRawPtr(), values.getRawPtr() + x.getLocalLength()};
}

Vector vectorOf(const MapPtr& map, const std::vector<double>& values) {
  Vector x(map, false);
  std::copy(values.begin(), values.end(), x.getDataNonConst().getRawPtr());
  return x;
}

template <class T>
std::vector<T> fetch(const MapPtr& owners, const std::vector<T>& values, const MapPtr& wanted,
                     T missing) {
  if (owners->isSameAs(*wanted)) return values;
  Tpetra::Vector<T, LO, GO, Node> source(owners, false);
  Tpetra::Vector<T, LO, GO, Node> target(wanted, false);
  target.putScalar(missing);
  std::copy(values.begin(), values.end(), source.getDataNonConst().getRawPtr());
  target.doImport(source, Tpetra::Import<LO, GO, Node>(owners, wanted), Tpetra::INSERT);
  const auto fetched = target.getData();
  return {fetched.getRawPtr(), fetched.getRawPtr() + target.getLocalLength()};
}
template std::vector<double> fetch(const MapPtr&, const std::vector<double>&, const MapPtr&,
                                   double);
template std::vector<GO> fetch(const MapPtr&, const std::vector<GO>&, const MapPtr&, GO);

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

MatrixPtr assemble(const MapPtr& rows, const MapPtr& columns, std::vector<Entry> entries) {
  const Comm& comm = *rows->getComm();
  if (comm.getSize() > 1) {
    std::vector<GO> rowIds(entries.size());
    for (size_t k = 0; k < entries.size(); ++k) rowIds[k] = entries[k].row;
    entries = sendTo(comm, ownersOf(*rows, rowIds), std::move(entries));
  }
  const MapPtr columnMap = columnMapFor(columns, rows->isSameAs(*columns), entries,
                                        [](const Entry& entry) { return entry.column; });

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
    const auto first = byRow.begin() + (i > 0 ? end[i - 1] : 0);
    const auto last = byRow.begin() + end[i];
    if (last - first > 1) std::sort(first, last);
    std::for_each(first, last, [&](const auto& entry) { builder.add(entry.first, entry.second); });
    builder.endRow();
  }
  return builder.finish(rows, columnMap, columns);
}

RowBuilder::RowBuilder(LO rows, size_t capacity)
    : starts_("starts", rows + 1),
      columns_(Kokkos::view_alloc("columns", Kokkos::WithoutInitializing), capacity),
      values_(Kokkos::view_alloc("values", Kokkos::WithoutInitializing), capacity) {}

void RowBuilder::addRow(std::vector<std::pair<LO, double>>& row) {
  if (!std::is_sorted(row.begin(), row.end())) std::sort(row.begin(), row.end());
  for (const auto& [column, value] : row) add(column, value);
  endRow();
  row.clear();
}

MatrixPtr RowBuilder::finish(const MapPtr& rows, const MapPtr& columnMap, const MapPtr& domain) {
  // A little unused capacity is not worth a copy.
  if (size_ < columns_.extent(0) / 2) {
    Kokkos::resize(columns_, size_);
    Kokkos::resize(values_, size_);
  }
  const auto used = Kokkos::make_pair(size_t{0}, size_);
  const Matrix::device_type::memory_space device;
  const Starts starts = Kokkos::create_mirror_view_and_copy(device, starts_);
  const Columns columns =
      Kokkos::subview(Kokkos::create_mirror_view_and_copy(device, columns_), used);
  const Values values = Kokkos::subview(Kokkos::create_mirror_view_and_copy(device, values_), used);
  const Local local("matrix", row_, localSize(*columnMap), size_, values, starts, columns);
  return Teuchos::rcp(new Matrix(local, rows, columnMap, domain, rows));
}

Renumbering Renumbering::select(const MapPtr& map, const std::vector<bool>& chosen) {
  const MapPtr to = contiguousMap(std::count(chosen.begin(), chosen.end(), true), map->getComm());
  std::vector<GO> newIds(chosen.size(), dropped);
  LO next = 0;
  for (size_t i = 0; i < chosen.size(); ++i) {
    if (chosen[i]) newIds[i] = to->getGlobalElement(next++);
  }
  return {map, newIds, to};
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

MatrixPtr transposed(const Matrix& matrix) {
  const MatrixPtr result =
      Tpetra::RowMatrixTransposer<double, LO, GO, Node>(Teuchos::rcpFromRef(matrix))
          .createTranspose();
  return onMaps(result, matrix.getDomainMap(), matrix.getRangeMap());
}

MatrixPtr scaled(const MatrixPtr& matrix, double factor) {
  const MatrixPtr plain = onMaps(matrix, matrix->getRangeMap(), matrix->getDomainMap());
  return transformed(*plain, [factor](LO, LO, double value) { return factor * value; });
}

MatrixPtr diagonalMatrix(const MapPtr& map, const std::vector<double>& diagonal) {
  RowBuilder builder(localSize(*map), diagonal.size());
  for (LO i = 0; i < localSize(*map); ++i) {
    if (diagonal[i] != 0) builder.add(i, diagonal[i]);
    builder.endRow();
  }
  return builder.finish(map, map, map);
}

MatrixPtr matrixProduct(const Matrix& A, const Matrix& B) {
  Matrix product(A.getRowMap(), 0);
  Tpetra::MatrixMatrix::Multiply(A, false, B, false, product);
  return renumbered(product, Renumbering::identity(A.getRangeMap()),
                    Renumbering::identity(B.getDomainMap()));
}

MatrixPtr galerkinProduct(const Matrix& A, const Matrix& P) {
  std::vector<bool> hasEntries(localSize(*P.getRowMap()));
  forEachEntry(P, [&](LO i, LO, double) { hasEntries[i] = true; });
  const Renumbering rows = Renumbering::select(P.getRowMap(), hasEntries);
  const Renumbering columns = Renumbering::select(P.getDomainMap(), usedColumns(P));
  const MatrixPtr p = renumbered(P, rows, columns);
  const MatrixPtr a = renumbered(A, rows, rows);
  if (a->getGlobalNumEntries() == 0) return assemble(P.getDomainMap(), P.getDomainMap(), {});
  const Renumbering back = columns.undone();
  return renumbered(*matrixProduct(*transposed(*p), *matrixProduct(*a, *p)), back, back);
}

MatrixPtr sumOfPlaced(const MapPtr& map, const std::vector<Placed>& terms) {
  const LO n = localSize(*map);
  const GO first = map->getMinGlobalIndex();
  const auto isOwned = [&](GO id) { return id >= first && id < first + n; };
  std::vector<GO> ghosts;
  size_t capacity = 0;
  std::vector<Matrix::local_matrix_host_type> locals;
  for (const Placed& term : terms) {
    std::copy_if(term.columns.begin(), term.columns.end(), std::back_inserter(ghosts),
                 [&](GO id) { return id >= 0 && !isOwned(id); });
    capacity += locals.emplace_back(term.matrix->getLocalMatrixHost()).nnz();
  }
  sortUnique(ghosts);
  const auto columnOf = [&](GO id) {
    return static_cast<LO>(
        isOwned(id) ? id - first
                    : n + (std::lower_bound(ghosts.begin(), ghosts.end(), id) - ghosts.begin()));
  };

  RowBuilder sum(n, capacity);
  std::vector<size_t> next(terms.size());
  std::vector<std::pair<LO, double>> row;
  for (GO id = first; id < first + n; ++id) {
    for (size_t t = 0; t < terms.size(); ++t) {
      const Placed& term = terms[t];
      size_t& i = next[t];
      while (i < term.rows.size() && term.rows[i] < id) ++i;
      if (i == term.rows.size() || term.rows[i] > id) continue;
      for (auto k = locals[t].graph.row_map(i); k < locals[t].graph.row_map(i + 1); ++k) {
        const GO column = term.columns[locals[t].graph.entries(k)];
        const double value = term.factor * locals[t].values(k);
        if (column >= 0 && value != 0) row.emplace_back(columnOf(column), value);
      }
    }
    sum.addRow(row);
  }
  if (!onAnyRank(*map->getComm(), !ghosts.empty())) return sum.finish(map, map, map);
  std::vector<GO> ids = idsOf(*map);
  ids.insert(ids.end(), ghosts.begin(), ghosts.end());
  return sum.finish(map, mapOfIds(ids, map->getComm()), map);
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

MatrixPtr matrixSum(const Matrix& A, double factor, const Matrix& B) {
  if (auto sum = sumWithinGraph(A, factor, B); !sum.is_null()) return sum;
  const auto asItIs = [](const Matrix& matrix, double times) {
    return Placed{Teuchos::rcpFromRef(matrix), times, idsOf(*matrix.getRowMap()),
                  idsOf(*matrix.getColMap())};
  };
  return sumOfPlaced(A.getRowMap(), {asItIs(A, 1), asItIs(B, factor)});
}

double asymmetry(const Matrix& matrix) {
  const Vector x = vectorOf(matrix.getDomainMap(), noiseFor(*matrix.getDomainMap()));
  Vector y(matrix.getRangeMap());
  matrix.apply(x, y);
  const double size = y.norm2();
  matrix.apply(x, y, Teuchos::TRANS, -1, 1);
  return size > 0 ? y.norm2() / size : 0;
}

MatrixPtr diffusivePart(const MatrixPtr& A) {
  if (asymmetry(*A) < 1e-10) return A;  // Less than rounding in a file would still spoil a pencil.
  const MatrixPtr symmetric = scaled(matrixSum(*A, 1, *transposed(*A)), 0.5);
  std::vector<double> deficit = rowSumsOf(*symmetric);
  for (double& sum : deficit) sum = std::max(0.0, -sum);
  return matrixSum(*symmetric, 1, *diagonalMatrix(A->getRowMap(), deficit));
}

std::vector<double> noiseFor(const Map& map, unsigned seed) {
  std::vector<double> noise(localSize(map));
  for (LO i = 0; i < localSize(map); ++i) {
    // Vigna's SplitMix64 mixes even consecutive ids well.
    std::uint64_t z = (static_cast<std::uint64_t>(map.getGlobalElement(i)) + 1 +
                       (static_cast<std::uint64_t>(seed) << 48U)) *
                      0x9e3779b97f4a7c15ULL;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    noise[i] = (static_cast<double>((z ^ (z >> 31U)) >> 12U) + 0.5) * 0x1p-51 - 1;
  }
  return noise;
}

}  // namespace TraceCap::detail
