#include "detail/TraceCap_BlockMatrix.hpp"

#include <Thyra_BlockedLinearOpBase.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_ProductVectorSpaceBase.hpp>

#include "TraceCap_FieldSplit.hpp"
#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_Timer.hpp"

namespace TraceCap::detail {
namespace {

std::string blockName(size_t i, size_t j) { return text("block (", i, ",", j, ")"); }

std::string shapeOf(const Matrix& matrix) {
  return text(globalSize(*matrix.getRangeMap()), " x ", globalSize(*matrix.getDomainMap()));
}

void requireFinished(const LinearOp& op) {
  require(!op.is_null() && !op->range().is_null(),
          "the operator is null or unfinished. Call endBlockFill() on a blocked one.");
}

}  // namespace

BlockMatrix::BlockMatrix(const LinearOp& op) {
  const ScopedTimer timer("BlockMatrix::read");
  requireFinished(op);
  const std::vector<MapPtr> maps = mapsOf(op->range());
  const size_t columns = mapsOf(op->domain()).size();
  require(columns == maps.size(), "the operator has ", maps.size(), " x ", columns,
          " blocks. It must be square.");
  for (const MapPtr& map : maps) fields_.push_back({map, {}, {}, {}, {}});
  blocks_.assign(maps.size(), std::vector<MatrixPtr>(maps.size()));
  collect(op, 0, 0);
  renumber();
  for (int i = 0; i < fieldCount(); ++i) inspectRows(i);
}

void BlockMatrix::collect(const LinearOp& op, size_t row, size_t column) {
  if (op.is_null()) return;
  double scalar = 1;
  Thyra::EOpTransp mode = Thyra::NOTRANS;
  LinearOp inner;
  Thyra::unwrap(op, &scalar, &mode, &inner);
  const auto blocked = Teuchos::rcp_dynamic_cast<const Thyra::BlockedLinearOpBase<double>>(inner);
  if (blocked.is_null()) {
    blocks_[row][column] = matrixOf(op, blockName(row, column));
    return;
  }
  const bool transposes = Thyra::real_trans(mode) == Thyra::TRANS;
  const auto range = transposes ? blocked->productDomain() : blocked->productRange();
  const auto domain = transposes ? blocked->productRange() : blocked->productDomain();
  for (int i = 0; i < range->numBlocks(); row += mapsOf(range->getBlock(i++)).size()) {
    size_t at = column;
    for (int j = 0; j < domain->numBlocks(); at += mapsOf(domain->getBlock(j++)).size()) {
      const LinearOp block = transposes ? blocked->getBlock(j, i) : blocked->getBlock(i, j);
      if (!block.is_null()) collect(Thyra::scaleAndAdjoint(scalar, mode, block), row, at);
    }
  }
}

void BlockMatrix::renumber() {
  for (int i = 0; i < fieldCount(); ++i) {
    Field& field = fields_[i];
    if (!blocks_[i][i].is_null()) field.userMap = blocks_[i][i]->getRangeMap();
    require(field.userMap->isDistributed() || field.userMap->getComm()->getSize() == 1 ||
                globalSum(*field.userMap->getComm(), localSize(*field.userMap)) ==
                    static_cast<double>(globalSize(*field.userMap)),
            "field ", i, " is replicated on every rank.\nGive each row one owner.");
    field.map = contiguousMap(localSize(*field.userMap), field.userMap->getComm());
  }
  for (int i = 0; i < fieldCount(); ++i) {
    for (int j = 0; j < fieldCount(); ++j) {
      MatrixPtr& block = blocks_[i][j];
      if (block.is_null()) continue;
      const MapPtr& rows = fields_[i].map;
      const MapPtr& columns = fields_[j].map;
      require(globalSize(*block->getRangeMap()) == globalSize(*rows) &&
                  globalSize(*block->getDomainMap()) == globalSize(*columns),
              blockName(i, j), " is ", shapeOf(*block), ", but fields ", i, " and ", j, " have ",
              globalSize(*rows), " and ", globalSize(*columns), " unknowns.\n",
              "Likely cause: the block is transposed or misplaced, or two fields are swapped.");
      require(block->getRangeMap()->isCompatible(*rows) &&
                  block->getDomainMap()->isCompatible(*columns),
              blockName(i, j), " is not distributed like fields ", i, " and ", j, ".\n",
              "Pass the fields' maps to its fillComplete(domain, range).");
      block = onMaps(block, rows, columns);
    }
  }
}

void BlockMatrix::inspectRows(int i) {
  Field& field = fields_[i];
  const Comm& comm = *field.map->getComm();
  const LO n = localSize(*field.map);
  field.diagonal.assign(n, 0);
  std::vector<char> isCoupled(n);
  std::vector<double> offDiagonal(n);
  for (int j = 0; j < fieldCount(); ++j) {
    if (blocks_[i][j].is_null()) continue;
    bool hasEntries = false;
    collectively(comm, [&] {
      LO badRow = -1;
      forEachEntry(*blocks_[i][j], [&](LO row, LO column, double value) {
        hasEntries = true;
        if (!std::isfinite(value)) badRow = row;
        if (i == j && row == column) {
          field.diagonal[row] = value;
        } else {
          isCoupled[row] = 1;
          if (i == j) offDiagonal[row] += std::abs(value);
        }
      });
      if (badRow < 0) return;
      fail(blockName(i, j), " holds NaN or infinity in the row with global id ",
           field.userMap->getGlobalElement(badRow), ".\nCheck its coefficients and its cells.");
    });
    if (!onAnyRank(comm, hasEntries)) blocks_[i][j] = Teuchos::null;
  }
  field.isFixed.resize(n);
  field.isPinned.resize(n);
  collectively(comm, [&] {
    for (LO row = 0; row < n; ++row) {
      field.isFixed[row] = isCoupled[row] == 0;
      field.isPinned[row] = isCoupled[row] == 0 ||
                            (offDiagonal[row] > 0 && field.diagonal[row] > 1e6 * offDiagonal[row]);
      if (isCoupled[row] != 0 || field.diagonal[row] != 0) continue;
      fail("the row with global id ", field.userMap->getGlobalElement(row), " of field ", i,
           " is empty in every block, so the system is singular.\nIf it is a Dirichlet row, put 1 ",
           "on its diagonal in ", blockName(i, i), ".");
    }
  });
}

RCP<const FieldSplit> fieldSplitOf(const LinearOp& op, const SuppliedData& supplied,
                                   const std::vector<GO>& sizes) {
  requireFinished(op);
  const std::vector<MapPtr> maps = mapsOf(op->range());
  if (maps.size() > 1) return Teuchos::null;
  if (!sizes.empty()) return Teuchos::rcp(new FieldSplit(FieldSplit::fromSizes(maps[0], sizes)));
  require(!supplied.fields.is_null(), "the operator is one matrix of ", globalSize(*maps[0]),
          " rows, and its fields are unknown.\nGive a blocked operator, set \"Field Sizes\", or ",
          "supply a TraceCap::FieldSplit.");
  return supplied.fields;
}

}  // namespace TraceCap::detail
