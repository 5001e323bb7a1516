#include "system/TraceCap_CsrImport.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Memory.hpp"
#include "sparse/TraceCap_Joining.hpp"
#include "sparse/TraceCap_RowBuilder.hpp"
#include "system/TraceCap_FieldSplit.hpp"

namespace TraceCap::detail {
namespace {

using MaybeCsr = std::optional<CsrMatrix>;

bool agreeOn(const Comm& comm, size_t count) {
  const auto value = static_cast<double>(count);
  return globalMin(comm, value) == globalMax(comm, value);
}

using Table = std::vector<std::vector<MaybeCsr>>;

/// Calls work(its column ids), which have 32 bits or 64.
template <class Work>
void withColumnsOf(const CsrMatrix& A, const Work& work) {
  A.shortColumns != nullptr ? work(A.shortColumns) : work(A.columns);
}

/// Whether any rank gives it.
bool isGiven(const MaybeCsr& given, const Map& rows, const Map& columns, const std::string& name) {
  const Comm& comm = *rows.getComm();
  collectively(comm, [&] {
    if (!given) return;
    const CsrMatrix& A = *given;
    require(A.localRows == localSize(rows) && A.globalColumns == globalSize(columns), name, " is ",
            A.localRows, " x ", A.globalColumns, ", but must be ", localSize(rows), " x ",
            globalSize(columns), ".\nLikely cause: it is transposed or misplaced.",
            comm.getSize() > 1 ? " Each rank gives only its own rows, with all columns." : "");
    require(A.starts[0] >= 0 && std::is_sorted(A.starts, A.starts + A.localRows + 1),
            "the row offsets of ", name, " must ascend from 0.");
    withColumnsOf(A, [&](const auto* ids) {
      std::decay_t<decltype(*ids)> low = 0;
      auto high = low - 1;
#pragma omp simd reduction(min : low) reduction(max : high)
      for (std::int64_t k = A.starts[0]; k < A.starts[A.localRows]; ++k) {
        low = std::min(low, ids[k]);
        high = std::max(high, ids[k]);
      }
      require(low >= 0 && high < A.globalColumns, name, " has an entry in column ",
              low < 0 ? low : high, " of its ", A.globalColumns, ". Count them from 0.");
    });
  });
  return onAnyRank(comm, given.has_value());
}

/// One block of a table, with where its columns go.
struct GivenBlock {
  CsrMatrix A;
  int field;
  IdRange own;
  LO firstColumn;
};

/// Checked blocks as one matrix, in the Stacking of their rows and that of their columns.
MatrixPtr importedMatrix(const Table& blocks, const std::vector<MapPtr>& rowMaps,
                         const std::vector<MapPtr>& columnMaps) {
  const Stacking rows(rowMaps);
  const Stacking domain(columnMaps);
  std::vector<std::vector<GivenBlock>> strips(blocks.size());
  std::vector<GO> ghosts;
  size_t capacity = 0;
  for (size_t i = 0; i < blocks.size(); ++i) {
    for (LO j = 0, first = 0; j < static_cast<LO>(columnMaps.size());
         first += localSize(*columnMaps[j++])) {
      if (!blocks[i][j]) continue;
      const GivenBlock& block =
          strips[i].emplace_back(GivenBlock{*blocks[i][j], j, IdRange(*columnMaps[j]), first});
      const CsrMatrix& A = block.A;
      capacity += A.starts[A.localRows] - A.starts[0];
      if (block.own.count == A.globalColumns) continue;
      withColumnsOf(A, [&](const auto* ids) {
        for (std::int64_t k = A.starts[0]; k < A.starts[A.localRows]; ++k) {
          if (!block.own.holds(ids[k])) ghosts.push_back(domain.idOf(j, ids[k]));
        }
      });
    }
  }
  const ColumnIndices columns(domain.map(), std::move(ghosts));

  RowBuilder builder(localSize(*rows.map()), capacity);
  for (size_t s = 0; s < strips.size(); ++s) {
    const auto before = [&](LO i) {
      size_t entries = 0;
      for (const GivenBlock& block : strips[s]) entries += block.A.starts[i] - block.A.starts[0];
      return std::pair(i, entries);
    };
    builder.addOnThreads(localSize(*rowMaps[s]), before, [&](Range share, RowWriter given) {
      RowWriter writer = given;
      for (LO i = share.first; i < share.last; ++i, writer.endRow()) {
        for (const GivenBlock& block : strips[s]) {
          withColumnsOf(block.A, [&, own = block.own, first = block.firstColumn,
                                  values = block.A.values](const auto* ids) {
            for (std::int64_t k = block.A.starts[i], end = block.A.starts[i + 1]; k < end; ++k) {
              if (values[k] == 0) continue;
              writer.add(own.holds(ids[k]) ? first + static_cast<LO>(ids[k] - own.first)
                                           : columns.ghost(domain.idOf(block.field, ids[k])),
                         values[k]);
            }
          });
        }
      }
      return writer;
    });
  }
  return builder.finish(rows.map(), columns.map(), domain.map());
}

LinearOp importedOperator(const Table& given, const std::vector<MapPtr>& maps, Storage storage) {
  const size_t n = maps.size();
  std::vector<std::vector<MatrixPtr>> blocks(n, std::vector<MatrixPtr>(n));
  const bool stacks = storage == Storage::Stacked && n > 1;
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < n; ++j) {
      const std::string name = n > 1 ? text("block (", i, ",", j, ")") : "the matrix";
      if (isGiven(given[i][j], *maps[i], *maps[j], name) && !stacks) {
        blocks[i][j] = importedMatrix({{given[i][j]}}, {maps[i]}, {maps[j]});
      }
    }
  }
  if (!stacks) return thyraBlocks(blocks, maps);
  return Teuchos::rcp(new StackedBlocks(importedMatrix(given, maps, maps), maps));
}

void copyRows(const Columns<const double>& given, size_t first, MultiVector& x) {
  for (size_t j = 0; j < given.count; ++j) {
    copyValues(given.values + j * given.localRows + first, localSize(*x.getMap()), writable(x, j));
  }
}

RCP<const MultiVector> importedHint(const std::optional<Columns<const double>>& given,
                                    const RCP<const Comm>& comm, const char* name) {
  if (!onAnyRank(*comm, given.has_value())) return Teuchos::null;
  const Columns<const double> table = given.value_or(Columns<const double>{});
  require(agreeOn(*comm, table.count) && table.count > 0, "the ", name,
          " must have the same number of columns on every rank, and at least one.");
  const auto copy =
      Teuchos::rcp(new MultiVector(contiguousMap(table.localRows, comm), table.count));
  copyRows(table, 0, *copy);
  return copy;
}

/// A row of blocks takes its size from the diagonal one if it can.
std::vector<MapPtr> mapsOfRows(const CsrSystem& system, const RCP<const Comm>& comm) {
  const size_t n = system.blocks.size();
  const bool isSquare = std::all_of(system.blocks.begin(), system.blocks.end(),
                                    [n](const auto& row) { return row.size() == n; });
  require(agreeOn(*comm, n) && onAllRanks(*comm, isSquare && n > 0),
          "the blocks must form a square table, of the same size on every rank.");
  std::vector<MapPtr> maps;
  for (size_t i = 0; i < n; ++i) {
    MaybeCsr sample = system.blocks[i][i];
    for (const MaybeCsr& block : system.blocks[i]) sample = sample ? sample : block;
    maps.push_back(contiguousMap(sample ? sample->localRows : 0, comm));
    require(globalSize(*maps.back()) > 0, "field ", i, " has no rows in any block. Leave it out.");
  }
  return maps;
}

}  // namespace

ImportedSystem::ImportedSystem(const CsrSystem& system, const RCP<const Comm>& comm,
                               Storage storage)
    : maps(mapsOfRows(system, comm)), op(importedOperator(system.blocks, maps, storage)) {
  std::vector<MapPtr> fields = maps;
  const bool listsRows = onAnyRank(*comm, system.rowsOfField.has_value());
  if (listsRows || onAnyRank(*comm, system.fieldOfRow.has_value())) {
    require(maps.size() == 1, "the fields of the rows go with one matrix, not with blocks.");
    supplied.fields = Teuchos::rcp(new FieldSplit(
        listsRows ? FieldSplit::fromRows(
                        maps[0], system.rowsOfField.value_or(std::vector<std::vector<int>>{}))
                  : FieldSplit(maps[0], system.fieldOfRow.value_or(std::vector<int>{}))));
    fields.clear();
    for (int k = 0; k < supplied.fields->fieldCount(); ++k) {
      fields.push_back(contiguousMap(localSize(*supplied.fields->fieldMap(k)), comm));
    }
  }
  supplied.coordinates = importedHint(system.coordinates, comm, "coordinates");
  supplied.nullSpace = importedHint(system.nullSpace, comm, "null space");

  const auto imported = [&](const MaybeCsr& given, const std::string& name, bool isSquare) {
    const MapPtr rows = contiguousMap(given ? given->localRows : 0, comm);
    const double width = globalMax(*comm, given ? static_cast<double>(given->globalColumns) : 0);
    const auto fitting = std::find_if(fields.begin(), fields.end(), [&](const MapPtr& field) {
      return globalSize(*field) == static_cast<GO>(width);
    });
    const MapPtr columns = isSquare ? rows : fitting != fields.end() ? *fitting : fields.front();
    if (!isGiven(given, *rows, *columns, "the " + name)) return LinearOp();
    return thyraMatrix(importedMatrix({{given}}, {rows}, {columns}));
  };
  supplied.interfaceStiffness = imported(system.interfaceStiffness, "interface stiffness", true);
  supplied.interfaceMass = imported(system.interfaceMass, "interface mass", true);
  supplied.trace = imported(system.trace, "trace matrix", false);
  supplied.uncoupledBulk = imported(system.uncoupledBulk, "uncoupled bulk", true);
  supplied.uncoupledInterface = imported(system.uncoupledInterface, "uncoupled interface", true);
}

void ImportedSystem::fit(size_t localRows, size_t count, const std::string& name,
                         Fields& blocks) const {
  const Comm& comm = *maps.front()->getComm();
  size_t rows = 0;
  for (const MapPtr& map : maps) rows += localSize(*map);
  const bool fits = localRows == rows && !blocks.empty() && blocks.front().getNumVectors() == count;
  if (onAllRanks(comm, fits)) return;
  collectively(comm, [&] {
    require(localRows == rows, name, " has ", localRows, " rows, and the system ", rows, ".");
  });
  require(agreeOn(comm, count) && count > 0, name,
          " must have the same number of columns on every rank, and at least one.");
  blocks.clear();
  for (const MapPtr& map : maps) {
    MultiVector& x = blocks.emplace_back(map, count, false);
    for (size_t j = 0; j < count; ++j) {
      preferHugePages(writable(x, j), localSize(*map) * sizeof(double));
    }
  }
}

void ImportedSystem::copyIn(const Columns<const double>& stacked, const std::string& name,
                            Fields& blocks) const {
  fit(stacked.localRows, stacked.count, name, blocks);
  size_t first = 0;
  for (MultiVector& x : blocks) {
    copyRows(stacked, first, x);
    first += x.getLocalLength();
  }
}

void ImportedSystem::copyOut(const Fields& blocks, const Columns<double>& stacked) {
  double* to = stacked.values;
  for (size_t j = 0; j < stacked.count; ++j) {
    for (const MultiVector& x : blocks) {
      to = std::copy_n(valuesIn(x, j), x.getLocalLength(), to);
    }
  }
}

}  // namespace TraceCap::detail
