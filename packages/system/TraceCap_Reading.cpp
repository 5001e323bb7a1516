#include "system/TraceCap_Reading.hpp"

#include <Thyra_BlockedLinearOpBase.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_ProductVectorSpaceBase.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "sparse/TraceCap_Joining.hpp"
#include "sparse/TraceCap_Renumbering.hpp"
#include "system/TraceCap_Bulk.hpp"
#include "system/TraceCap_FieldSplit.hpp"
#include "system/TraceCap_Flow.hpp"
#include "system/TraceCap_Inspection.hpp"
#include "system/TraceCap_Sides.hpp"
#include "system/TraceCap_Supplied.hpp"
#include "system/TraceCap_Units.hpp"

namespace TraceCap::detail {
namespace {

std::string blockName(int i, int j) { return text("block (", i, ",", j, ")"); }

int fieldsIn(const ThyraSpace& space) { return static_cast<int>(mapsOf(space).size()); }

bool hasNonzeros(const Matrix& matrix) {
  const Rows rows = rowsOf(matrix);
  bool found = false;
  for (LO i = 0; i < rows.count && !found; ++i) {
    rows.forEachNonzeroIn(i, [&](LO, double) { found = true; });
  }
  return found;
}

System::Field fieldOn(const MapPtr& userMap, size_t k) {
  const RCP<const Comm> comm = userMap->getComm();
  const MapPtr map = contiguousMap(localSize(*userMap), comm);
  require(globalSize(*map) == globalSize(*userMap), "field ", k,
          " is replicated on every rank.\nGive each row one owner.");
  require(globalSize(*map) > 0, "field ", k, " has no unknowns.\nLeave its blocks out.");
  return {Role::Bulk, map, userMap, {}};
}

}  // namespace

RCP<const Comm> commOf(const LinearOp& op) {
  require(!op.is_null() && !op->range().is_null(),
          "the operator is null or unfinished. Call endBlockFill() on a blocked one.");
  return mapsOf(op->range()).front()->getComm();
}

Reading::Reading(const LinearOp& whole, Description description)
    : description_(std::move(description)) {
  const ScopedTimer timer("System::read");
  commOf(whole);
  supplied_ = description_.supplied;
  userMaps_ = mapsOf(whole->range());
  require(fieldsIn(whole->domain()) == fieldsIn(whole->range()), "the operator has ",
          userMaps_.size(), " x ", fieldsIn(whole->domain()), " blocks. It must be square.");
  require(userMaps_.size() <= FieldSplit::mostFields, "the operator has ", userMaps_.size(),
          " fields, and there may be ", FieldSplit::mostFields, ".\nJoin some of them.");
  RCP<const FieldSplit> split = supplied_.fields;
  if (userMaps_.size() == 1 && split.is_null() && !description_.fieldSizes.empty()) {
    split =
        Teuchos::rcp(new FieldSplit(FieldSplit::fromSizes(userMaps_[0], description_.fieldSizes)));
  }
  const bool isSplit = userMaps_.size() == 1 && !split.is_null();
  const auto* asOne = dynamic_cast<const StackedBlocks*>(whole.get());
  isMonolithic_ = isSplit || asOne != nullptr;

  const auto anatomy = std::make_shared<Anatomy>();
  anatomy_ = anatomy;
  if (asOne != nullptr) {
    for (const MapPtr& map : userMaps_) fields_.push_back(fieldOn(map, fields_.size()));
    anatomy->matrix = asOne->matrix;
  } else {
    anatomy->matrix = isSplit ? readMonolithic(whole, *split) : readBlocks(whole);
  }
  anatomy->firstRows = {0};
  std::vector<GO> sizes;
  for (const Field& field : fields_) {
    anatomy->firstRows.push_back(anatomy->firstRows.back() + localSize(*field.map));
    sizes.push_back(globalSize(*field.map));
  }
  require(description_.fieldSizes.empty() || description_.fieldSizes == sizes,
          "\"Field Sizes\" disagree with the operator's blocks, or with the fields that were ",
          "supplied.\nLeave them out.");
  FieldOrder order(description_.fieldOrder);
  if (fieldCount() == 1) order = FieldOrder();
  const std::vector<Role>& stated = order.roles;
  hasStatedRoles_ = !stated.empty();
  require(stated.empty() || stated.size() == fields_.size(), "\"Field Order\" names ",
          counted(stated.size(), "field"), ", but the operator has ", fields_.size(), ".");
  require(description_.components >= 0, "\"Components\" must not be negative.");

  inspectRows(*anatomy, *this);
  findSides(*anatomy, stated);
  findPieces(*anatomy);
  findFlow(*anatomy, order);
  findUnits(*anatomy);
  const std::vector<Role> roles = findBulk(
      *anatomy, stated, {supplied_.coordinates, supplied_.nullSpace, description_.components});
  anatomy->kernel = Kernel(*anatomy, Kernel::DenseRows::Count);

  for (int k = 0; k < fieldCount(); ++k) fields_[k].role = roles[k];
  shareHints();
  requireUsableMatrices(*this);
  if (fieldCount() != 2 || !fieldsWith(Role::Multiplier).empty()) return;
  diagonalOps_.resize(2);
  const std::array both{uncoupledBlock(*this, 0, diagonalOps_[0]),
                        uncoupledBlock(*this, 1, diagonalOps_[1])};
  for (int k = 0; k < 2 && !both[0].is_null() && !both[1].is_null(); ++k) {
    fields_[k].uncoupled = both[k];
  }
}

MatrixPtr Reading::readMonolithic(const LinearOp& op, const FieldSplit& split) {
  const MatrixPtr matrix = matrixOf(op, "the operator");
  require(!matrix.is_null(), "the operator is zero.");
  const Map& rows = *split.map();
  require(matrix->getRangeMap()->isSameAs(rows) && matrix->getDomainMap()->isSameAs(rows),
          "the field split was made for another map than the matrix's range and domain.\n",
          "Make it from the range map of the finished matrix.");
  for (int k = 0; k < split.fieldCount(); ++k) {
    fields_.push_back(fieldOn(split.fieldMap(k), k));
    for (const GO id : idsOf(*split.fieldMap(k))) userRows_.push_back(rows.getLocalElement(id));
  }
  const MapPtr all = contiguousMap(userRows_.size(), rows.getComm());
  if (onAllRanks(*rows.getComm(), std::is_sorted(userRows_.begin(), userRows_.end()))) {
    return onMaps(matrix, all, all);
  }
  Renumbering byField{split.map(), std::vector<GO>(userRows_.size()), all};
  for (LO i = 0; i < localSize(*all); ++i) byField.newIds[userRows_[i]] = all->getGlobalElement(i);
  return renumbered(*matrix, byField, byField);
}

MatrixPtr Reading::readBlocks(const LinearOp& op) {
  diagonalOps_.resize(userMaps_.size());
  collect(op, 0, 0);
  std::vector<MapPtr> maps;
  for (int k = 0; k < static_cast<int>(userMaps_.size()); ++k) {
    const MatrixPtr& own = block(k, k);
    fields_.push_back(fieldOn(own.is_null() ? userMaps_[k] : own->getRangeMap(), k));
    maps.push_back(fields_.back().map);
  }
  std::vector<Term> terms;
  for (auto& [at, block] : blocks_) {
    const auto [i, j] = at;
    if (block.is_null()) continue;
    requireFit(i, j, *block);
    const bool isZero = !onAnyRank(*block->getComm(), hasNonzeros(*block));
    block = isZero ? Teuchos::null : onMaps(block, maps[i], maps[j]);
    if (!isZero) terms.push_back({i, j, block});
  }
  return maps.size() == 1 && terms.size() == 1 ? terms.front().matrix : stacked(maps, terms);
}

void Reading::collect(const LinearOp& op, int row, int column) {
  if (op.is_null()) return;
  double scalar = 1;
  Thyra::EOpTransp mode = Thyra::NOTRANS;
  LinearOp inner;
  Thyra::unwrap(op, &scalar, &mode, &inner);
  const auto blocked = Teuchos::rcp_dynamic_cast<const Thyra::BlockedLinearOpBase<double>>(inner);
  if (blocked.is_null()) {
    const MatrixPtr block = matrixOf(op, blockName(row, column));
    if (!block.is_null()) blocks_[{row, column}] = block;
    if (row == column) diagonalOps_[row] = op;
    return;
  }
  const bool transposes = Thyra::real_trans(mode) == Thyra::TRANS;
  const auto range = transposes ? blocked->productDomain() : blocked->productRange();
  const auto domain = transposes ? blocked->productRange() : blocked->productDomain();
  for (int i = 0; i < range->numBlocks(); row += fieldsIn(range->getBlock(i++))) {
    int at = column;
    for (int j = 0; j < domain->numBlocks(); at += fieldsIn(domain->getBlock(j++))) {
      const LinearOp block = transposes ? blocked->getBlock(j, i) : blocked->getBlock(i, j);
      if (!block.is_null()) collect(Thyra::scaleAndAdjoint(scalar, mode, block), row, at);
    }
  }
}

void Reading::requireFit(int i, int j, const Matrix& block) const {
  const Map& rows = *fields_[i].map;
  const Map& columns = *fields_[j].map;
  const GO height = globalSize(*block.getRangeMap());
  const GO width = globalSize(*block.getDomainMap());
  require(height == globalSize(rows) && width == globalSize(columns), blockName(i, j), " is ",
          height, " x ", width, ", but fields ", i, " and ", j, " have ", globalSize(rows), " and ",
          globalSize(columns), " unknowns.\n",
          "Likely cause: the block is transposed or misplaced, or two fields are swapped.");
  require(block.getRangeMap()->isCompatible(rows) && block.getDomainMap()->isCompatible(columns),
          blockName(i, j), " is not distributed like fields ", i, " and ", j, ".\n",
          "Pass the fields' maps to its fillComplete(domain, range).");
}

/// A bulk field that lies wholly in the cycle gets its share of what the application has said.
void Reading::shareHints() {
  const Anatomy& a = anatomy();
  const Hints& all = a.hints;
  for (const int k : fieldsWith(Role::Bulk)) fields_[k].hints.isNonsymmetric = all.isNonsymmetric;
  if (a.isFlow()) return;
  if (all.coordinates.is_null() && all.nullSpace.is_null() && description_.components == 0) return;
  for (const int k : fieldsWith(Role::Bulk)) {
    const auto first = a.isInCycle.begin() + a.firstRows[k];
    const MapPtr& map = fields_[k].map;
    if (!onAllRanks(a.comm(), std::count(first, first + localSize(*map), false) == 0)) continue;
    const auto before = static_cast<LO>(std::count(a.isInCycle.begin(), first, true));
    const auto share = [&](const RCP<const MultiVector>& table,
                           int perRow) -> RCP<const MultiVector> {
      if (table.is_null()) return table;
      const MapPtr rows = contiguousMap(localSize(*map) / perRow, map->getComm());
      return Teuchos::rcp(new MultiVector(viewOn(rows, *table, before / perRow), Teuchos::Copy));
    };
    fields_[k].hints = {share(all.coordinates, all.components), share(all.nullSpace, 1),
                        all.components, all.isNonsymmetric};
  }
}

Fields Reading::split(const MultiVector& x) const {
  Fields fields;
  for (int k = 0; k < fieldCount(); ++k) {
    fields.push_back(viewOn(fields_[k].map, x, anatomy().firstRows[k]));
  }
  return fields;
}

void Reading::stack(const Fields& user, MultiVector& x) const {
  double* to = writable(x);
  if (!userRows_.empty()) {
    return forEachRow(anatomy().rowCount(), [to, from = valuesIn(user[0]), rows = userRows_.data()](
                                                LO i) { to[i] = from[rows[i]]; });
  }
  for (const MultiVector& field : user) {
    copyValues(valuesIn(field), localSize(*field.getMap()), to);
    to += field.getLocalLength();
  }
}

void Reading::unstack(const MultiVector& x, Fields& user) const {
  const double* from = valuesIn(x);
  if (!userRows_.empty()) {
    return forEachRow(anatomy().rowCount(), [from, to = writable(user[0]), rows = userRows_.data()](
                                                LO i) { to[rows[i]] = from[i]; });
  }
  for (MultiVector& field : user) {
    copyValues(from, localSize(*field.getMap()), writable(field));
    from += field.getLocalLength();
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

FieldAction Reading::onUserVectors(const Op& onStacked) const {
  return [this, onStacked, load = Workspace(stackedMap()), result = Workspace(stackedMap())](
             const Fields& r, Fields& x) {
    stack(r, load.like(r.front()));
    onStacked->apply(load.like(r.front()), result.like(r.front()));
    unstack(result.like(r.front()), x);
  };
}

Op Reading::onStackedVectors(const LinearOp& onUserVectors) const {
  std::array<Fields, 2> work;
  for (Fields& vectors : work) {
    for (const MapPtr& map : userMaps_) vectors.emplace_back(map, 1);
  }
  return columnByColumn(linearOperator(
      stackedMap(), [this, op = onUserVectors, work](const MultiVector& r, MultiVector& x) mutable {
        unstack(r, work[0]);
        Thyra::apply(*op, Thyra::NOTRANS, *thyraView(op->domain(), work[0]),
                     thyraView(op->range(), work[1]).ptr());
        stack(work[1], x);
      }));
}

}  // namespace TraceCap::detail
