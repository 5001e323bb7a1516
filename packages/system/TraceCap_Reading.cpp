#include "system/TraceCap_Reading.hpp"

#include <Thyra_BlockedLinearOpBase.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_ProductVectorSpaceBase.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "system/TraceCap_FieldSplit.hpp"
#include "system/TraceCap_Roles.hpp"
#include "system/TraceCap_Supplied.hpp"
#include "system/TraceCap_Uncoupled.hpp"

namespace TraceCap::detail {
namespace {

std::string blockName(size_t i, size_t j) { return text("block (", i, ",", j, ")"); }

std::string shapeOf(const Matrix& matrix) {
  return text(globalSize(*matrix.getRangeMap()), " x ", globalSize(*matrix.getDomainMap()));
}

}  // namespace

RCP<const Comm> commOf(const LinearOp& op) {
  require(!op.is_null() && !op->range().is_null(),
          "the operator is null or unfinished. Call endBlockFill() on a blocked one.");
  return mapsOf(op->range()).front()->getComm();
}

Reading::Reading(const LinearOp& whole, Description description)
    : description_(std::move(description)) {
  const ScopedTimer timer("BlockMatrix::read");
  commOf(whole);
  supplied_ = description_.supplied;
  userMaps_ = mapsOf(whole->range());
  LinearOp op = whole;
  RCP<const FieldSplit> split = description_.supplied.fields;
  if (userMaps_.size() == 1 && split.is_null() && !description_.fieldSizes.empty()) {
    split =
        Teuchos::rcp(new FieldSplit(FieldSplit::fromSizes(userMaps_[0], description_.fieldSizes)));
  }
  if (userMaps_.size() == 1 && !split.is_null()) {
    const MatrixPtr matrix = matrixOf(whole, "the operator");
    require(!matrix.is_null(), "the operator is zero.");
    op = split->blocked(*matrix);
    for (int k = 0; k < split->fieldCount(); ++k) {
      selections_.emplace_back(matrix->getRangeMap(), split->fieldMap(k));
    }
  }
  const std::vector<MapPtr> maps = mapsOf(op->range());
  const size_t columns = mapsOf(op->domain()).size();
  require(columns == maps.size(), "the operator has ", maps.size(), " x ", columns,
          " blocks. It must be square.");
  std::vector<GO> sizes;
  for (const MapPtr& map : maps) sizes.push_back(globalSize(*map));
  require(description_.fieldSizes.empty() || description_.fieldSizes == sizes,
          "\"Field Sizes\" disagree with the operator's blocks, or with the fields that were ",
          "supplied.\nLeave them out.");
  for (const MapPtr& map : maps) fields_.push_back({Role::Bulk, {}, map, {}, {}, {}});
  blocks_.assign(maps.size(), std::vector<MatrixPtr>(maps.size()));
  diagonalOps_.resize(maps.size());
  collect(op, 0, 0);
  renumber();
  for (int i = 0; i < fieldCount(); ++i) inspectRows(i);
  assignRoles();
  requireUsableMatrices(*this);
  if (fieldCount() != 2 || !fieldsWith(Role::Multiplier).empty()) return;
  const std::array both{uncoupledBlock(*this, 0, diagonalOps_[0]),
                        uncoupledBlock(*this, 1, diagonalOps_[1])};
  for (int k = 0; k < 2 && !both[0].is_null() && !both[1].is_null(); ++k) {
    fields_[k].uncoupled = both[k];
  }
}

void Reading::assignRoles() {
  std::vector<Role> roles = parseRoles(description_.fieldOrder);
  hasStatedRoles_ = !roles.empty();
  if (!hasStatedRoles_) roles = recognisedRoles(*this);
  require(roles.size() == fields_.size() || fields_.size() == 1, "\"Field Order\" names ",
          roles.size(), " fields, but the operator has ", fields_.size(), ".");
  for (int k = 0; k < fieldCount() && fieldCount() > 1; ++k) fields_[k].role = roles[k];
  Field& bulk = fields_[fieldsWith(Role::Bulk).front()];
  bulk.hints =
      Hints{supplied_.coordinates, supplied_.nullSpace, description_.components}.completedFor(
          bulk.map);
}

void Reading::collect(const LinearOp& op, size_t row, size_t column) {
  if (op.is_null()) return;
  double scalar = 1;
  Thyra::EOpTransp mode = Thyra::NOTRANS;
  LinearOp inner;
  Thyra::unwrap(op, &scalar, &mode, &inner);
  const auto blocked = Teuchos::rcp_dynamic_cast<const Thyra::BlockedLinearOpBase<double>>(inner);
  if (blocked.is_null()) {
    blocks_[row][column] = matrixOf(op, blockName(row, column));
    if (row == column) diagonalOps_[row] = op;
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

void Reading::renumber() {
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

void Reading::inspectRows(int i) {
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
  std::vector<bool>& isPinned = isPinned_.emplace_back(n);
  collectively(comm, [&] {
    for (LO row = 0; row < n; ++row) {
      field.isFixed[row] = isCoupled[row] == 0;
      isPinned[row] =
          isCoupled[row] == 0 ||
          (offDiagonal[row] > 0 && std::abs(field.diagonal[row]) > 1e6 * offDiagonal[row]);
      if (isCoupled[row] != 0 || field.diagonal[row] != 0) continue;
      fail("the row with global id ", field.userMap->getGlobalElement(row), " of field ", i,
           " is empty in every block, so the system is singular.\nIf it is a Dirichlet row, put 1 ",
           "on its diagonal in ", blockName(i, i), ".");
    }
  });
}

void Reading::copyToFields(const Fields& user, Fields& fields) const {
  for (size_t k = 0; k < fields.size(); ++k) {
    if (selections_.empty()) {
      fields[k].assign(user[k]);
    } else {
      viewOn(selections_[k].getTargetMap(), fields[k])
          .doImport(viewOn(selections_[k].getSourceMap(), user[0]), selections_[k], Tpetra::INSERT);
    }
  }
}

void Reading::copyToUser(const Fields& fields, Fields& user) const {
  for (size_t k = 0; k < fields.size(); ++k) {
    if (selections_.empty()) {
      user[k].assign(fields[k]);
    } else {
      viewOn(selections_[k].getSourceMap(), user[0])
          .doExport(viewOn(selections_[k].getTargetMap(), fields[k]), selections_[k],
                    Tpetra::INSERT);
    }
  }
}

void Reading::requireMatching(const Fields& b, const Fields& x) const {
  bool match = b.size() == userMaps_.size() && x.size() == userMaps_.size();
  for (size_t k = 0; match && k < userMaps_.size(); ++k) {
    const size_t rows = localSize(*userMaps_[k]);
    match = b[k].getLocalLength() == rows && x[k].getLocalLength() == rows &&
            x[k].getNumVectors() == b[k].getNumVectors();
  }
  require(onAllRanks(*userMaps_[0]->getComm(), match), "TraceCap: b and x must belong to the ",
          "operator's range and domain, and have the same number of columns.");
}

FieldAction Reading::onUserVectors(const FieldAction& onFields) const {
  if (selections_.empty()) return onFields;
  std::array<Fields, 2> work;
  for (Fields& vectors : work) {
    for (const Field& field : fields_) vectors.emplace_back(field.map, 1);
  }
  return [this, onFields, work](const Fields& x, Fields& y) mutable {
    copyToFields(x, work[0]);
    onFields(work[0], work[1]);
    copyToUser(work[1], y);
  };
}

FieldAction Reading::actionOf(const LinearOp& onUserVectors) const {
  FieldAction onUser = [op = onUserVectors](const Fields& x, Fields& y) {
    Thyra::apply(*op, Thyra::NOTRANS, *thyraView(op->domain(), x), thyraView(op->range(), y).ptr());
  };
  if (selections_.empty()) return onUser;
  std::array<Fields, 2> work;
  for (Fields& vectors : work) vectors.emplace_back(userMaps_[0], 1);
  return [this, onUser, work](const Fields& x, Fields& y) mutable {
    copyToUser(x, work[0]);
    onUser(work[0], work[1]);
    copyToFields(work[1], y);
  };
}

}  // namespace TraceCap::detail

std::vector<int> TraceCap::System::fieldsWith(Role role) const {
  std::vector<int> found;
  for (int k = 0; k < fieldCount(); ++k) {
    if (fields_[k].role == role) found.push_back(k);
  }
  return found;
}
