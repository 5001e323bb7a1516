#include "system/TraceCap_CsrImport.hpp"

#include "core/TraceCap_Collective.hpp"
#include "system/TraceCap_FieldSplit.hpp"

namespace TraceCap::detail {
namespace {

using MaybeCsr = std::optional<CsrMatrix>;

bool agreeOn(const Comm& comm, size_t count) {
  const auto value = static_cast<double>(count);
  return globalMin(comm, value) == globalMax(comm, value);
}

template <class Index>
void requireColumnsInside(const CsrMatrix& A, const Index* columns, const std::string& name) {
  Index low = 0;
  Index high = -1;
#pragma omp simd reduction(min : low) reduction(max : high)
  for (std::int64_t k = A.starts[0]; k < A.starts[A.localRows]; ++k) {
    low = std::min(low, columns[k]);
    high = std::max(high, columns[k]);
  }
  require(low >= 0 && high < A.globalColumns, name, " has an entry in column ",
          low < 0 ? low : high, " of its ", A.globalColumns, ". Count them from 0.");
}

/// Null if no rank gives it.
MatrixPtr importedMatrix(const MaybeCsr& given, const MapPtr& rows, const MapPtr& columns,
                         const std::string& name) {
  const Comm& comm = *rows->getComm();
  if (!onAnyRank(comm, given.has_value())) return Teuchos::null;
  collectively(comm, [&] {
    if (!given) return;
    const CsrMatrix& A = *given;
    require(A.localRows == localSize(*rows) && A.globalColumns == globalSize(*columns), name,
            " is ", A.localRows, " x ", A.globalColumns, ", but must be ", localSize(*rows), " x ",
            globalSize(*columns), ".\nLikely cause: it is transposed or misplaced.",
            comm.getSize() > 1 ? " Each rank gives only its own rows, with all columns." : "");
    require(A.starts[0] >= 0 && std::is_sorted(A.starts, A.starts + A.localRows + 1),
            "the row offsets of ", name, " must ascend from 0.");
    A.shortColumns != nullptr ? requireColumnsInside(A, A.shortColumns, name)
                              : requireColumnsInside(A, A.columns, name);
  });
  const std::vector<std::int64_t> empty(given ? 0 : localSize(*rows) + 1);
  const CsrMatrix A = given.value_or(CsrMatrix{0, 0, empty.data()});
  return A.shortColumns != nullptr
             ? fromCompressedRows(rows, columns, A.starts, A.shortColumns, A.values)
             : fromCompressedRows(rows, columns, A.starts, A.columns, A.values);
}

MultiVector importedRows(const MapPtr& map, const Columns<const double>& given, size_t first) {
  MultiVector x(map, given.count, false);
  for (size_t j = 0; j < given.count; ++j) {
    std::copy_n(given.values + j * given.localRows + first, x.getLocalLength(),
                x.getDataNonConst(j).getRawPtr());
  }
  return x;
}

RCP<const MultiVector> importedHint(const std::optional<Columns<const double>>& given,
                                    const RCP<const Comm>& comm, const char* name) {
  if (!onAnyRank(*comm, given.has_value())) return Teuchos::null;
  const Columns<const double> table = given.value_or(Columns<const double>{});
  require(agreeOn(*comm, table.count) && table.count > 0, "the ", name,
          " must have the same number of columns on every rank, and at least one.");
  return Teuchos::rcp(
      new MultiVector(importedRows(contiguousMap(table.localRows, comm), table, 0)));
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

ImportedSystem::ImportedSystem(const CsrSystem& system, const RCP<const Comm>& comm)
    : maps(mapsOfRows(system, comm)) {
  std::vector<std::vector<MatrixPtr>> blocks(maps.size());
  for (size_t i = 0; i < maps.size(); ++i) {
    for (size_t j = 0; j < maps.size(); ++j) {
      const std::string name = maps.size() > 1 ? text("block (", i, ",", j, ")") : "the matrix";
      blocks[i].push_back(importedMatrix(system.blocks[i][j], maps[i], maps[j], name));
    }
  }
  op = thyraBlocks(blocks, maps);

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
    const MatrixPtr matrix = importedMatrix(given, rows, columns, "the " + name);
    return matrix.is_null() ? LinearOp() : thyraMatrix(matrix);
  };
  supplied.interfaceStiffness = imported(system.interfaceStiffness, "interface stiffness", true);
  supplied.interfaceMass = imported(system.interfaceMass, "interface mass", true);
  supplied.trace = imported(system.trace, "trace matrix", false);
  supplied.uncoupledBulk = imported(system.uncoupledBulk, "uncoupled bulk", true);
  supplied.uncoupledInterface = imported(system.uncoupledInterface, "uncoupled interface", true);
}

Fields ImportedSystem::vectorsFrom(const Columns<const double>& stacked,
                                   const std::string& name) const {
  const Comm& comm = *maps.front()->getComm();
  size_t rows = 0;
  for (const MapPtr& map : maps) rows += localSize(*map);
  collectively(comm, [&] {
    require(stacked.localRows == rows, name, " has ", stacked.localRows, " rows, and the system ",
            rows, ".");
  });
  require(agreeOn(comm, stacked.count) && stacked.count > 0, name,
          " must have the same number of columns on every rank, and at least one.");
  Fields blocks;
  size_t first = 0;
  for (const MapPtr& map : maps) {
    blocks.push_back(importedRows(map, stacked, first));
    first += localSize(*map);
  }
  return blocks;
}

void ImportedSystem::copyOut(const Fields& blocks, const Columns<double>& stacked) {
  double* to = stacked.values;
  for (size_t j = 0; j < stacked.count; ++j) {
    for (const MultiVector& x : blocks) {
      to = std::copy_n(x.getData(j).getRawPtr(), x.getLocalLength(), to);
    }
  }
}

}  // namespace TraceCap::detail
