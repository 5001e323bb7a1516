#include "methods/paper/TraceCap_TraceSystem.hpp"

#include <optional>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "fractional/TraceCap_SparsePencil.hpp"
#include "sparse/TraceCap_Pieces.hpp"
#include "sparse/TraceCap_Renumbering.hpp"
#include "system/TraceCap_Anatomy.hpp"
#include "system/TraceCap_Blocks.hpp"

namespace TraceCap::detail {
namespace {

constexpr const char* checkStatedOrder =
    "\nCheck \"Field Order\" against the blocks. The type \"Embedded\" takes any order and signs.";
constexpr const char* checkUsualOrder =
    "\nOrder the blocks as bulk, interface, multiplier, or say their order in \"Field Order\". "
    "The type \"Embedded\" takes any order and signs.";

double sumOfEntries(const Matrix& matrix) {
  double sum = 0;
  forEachEntry(matrix, [&](LO, LO, double value) { sum += value; });
  return globalSum(*matrix.getComm(), sum);
}

void requirePositiveDiagonal(const System& blocks, int i, const char* role,
                             const char* checkOrder) {
  const System::Field& field = blocks.field(i);
  const Anatomy& a = blocks.anatomy();
  collectively(a.comm(), [&] {
    for (LO row = 0, at = a.firstRows[i]; at < a.firstRows[i + 1]; ++row, ++at) {
      if (a.diagonal[at] > 0 || a.side[at] == Side::Fixed) continue;
      fail("block (", i, ",", i, ") is taken for the ", role,
           " stiffness matrix, but its diagonal is ", a.diagonal[at], " at global id ",
           field.userMap->getGlobalElement(row),
           ". It must be positive.\nLikely cause: swapped fields, or an equation with the ",
           "opposite sign.", checkOrder);
    }
  });
}

/// Pairs each row of N with the column of its largest entry, which in a mass matrix is the same
/// unknown however the two are numbered; nothing unless that is one to one.
std::optional<Renumbering> matchByLargestEntry(const Matrix& N) {
  std::vector<Entry> pairs = largestInEachRow(N);
  for (Entry& pair : pairs) std::swap(pair.row, pair.column);
  Renumbering match{N.getDomainMap(), {}, N.getRowMap()};
  for (const Entry& pair : largestInEachRow(*assemble(match.from, match.to, pairs))) {
    match.newIds.push_back(pair.column);
  }
  if (onAnyRank(*N.getComm(), static_cast<LO>(match.newIds.size()) < localSize(*match.from))) {
    return {};
  }
  return match;
}

MatrixPtr suppliedMatrix(const LinearOp& op, const std::string& name, const Renumbering& rows,
                         const Renumbering& columns) {
  const MatrixPtr matrix = matrixOf(op, "the supplied \"" + name + '"');
  if (matrix.is_null()) return matrix;
  require(matrix->getRangeMap()->isCompatible(*rows.from) &&
              matrix->getDomainMap()->isCompatible(*columns.from),
          "the supplied \"", name, "\" is ", globalSize(*matrix->getRangeMap()), " x ",
          globalSize(*matrix->getDomainMap()), ".\nIt must be ", globalSize(*rows.from), " x ",
          globalSize(*columns.from), ", with the maps of its fields, Dirichlet rows included.");
  return renumbered(*onMaps(matrix, rows.from, columns.from), rows, columns);
}

}  // namespace

TraceSystem::TraceSystem(const System& blocks, const std::vector<int>& fieldCounts)
    : blocks_(&blocks), checkOrder_(blocks.hasStatedRoles() ? checkStatedOrder : checkUsualOrder) {
  const ScopedTimer timer("TraceSystem::read");
  const int count = blocks.fieldCount();
  const Anatomy& a = blocks.anatomy();
  require(count > 1, "the operator is one matrix of ", globalSize(*blocks.field(0).map),
          " rows, and its fields are unknown.\nGive a blocked operator, set \"Field Sizes\", or ",
          "supply a TraceCap::FieldSplit.", orEmbedded);
  require(std::count(fieldCounts.begin(), fieldCounts.end(), count) > 0, "the operator has ", count,
          " x ", count, " blocks.\nQ-cap and W-cap take 3 x 3: bulk, interface, multiplier. ",
          "Fractional takes 2 x 2: bulk, multiplier. Exact Schur takes either.", orEmbedded);
  std::vector<Role> order{Role::Bulk, Role::Interface, Role::Multiplier};
  if (count == 2) order.erase(order.begin() + 1);
  if (blocks.hasStatedRoles()) {
    require(
        blocks.fieldsWith(Role::Bulk).size() == 1 &&
            blocks.fieldsWith(Role::Multiplier).size() == 1,
        "\"Field Order\" does not suit this method.\nName each block once: Bulk, Multiplier, and ",
        "Interface if there are three.");
    for (int k = 0; k < count; ++k) order[k] = blocks.field(k).role;
  }
  const auto blockOf = [&](Role role) {
    return static_cast<int>(std::find(order.begin(), order.end(), role) - order.begin());
  };
  const int u = blockOf(Role::Bulk);
  const int p = blockOf(Role::Multiplier);
  requirePositiveDiagonal(blocks, u, "bulk", checkOrder_);
  u_ = partOf(blocks, u, true);
  p_ = partOf(blocks, p, false);
  require(globalSize(*p_.free.to) > 0, "field ", p, " is taken for the multiplier, but all of ",
          "its rows are identity rows: nothing is coupled.", checkOrder_);
  bulkDiagonal = a.diagonal.data() + a.firstRows[u];
  bool mayFloat = false;
  for (LO piece = 0; piece < a.pieces.size(); ++piece) {
    mayFloat = mayFloat || (a.floats[piece] && a.fieldOf(a.pieces.first(piece)) == u);
  }
  bulkFloats = onAnyRank(a.comm(), mayFloat) && hasFloatingPiece(*A_U());
  freeMotion = a.kernel.description();

  const MatrixPtr& lower = blocks.block(p, u);
  const MatrixPtr& upper = blocks.block(u, p);
  require(lower.is_null() == upper.is_null() && (count == 3 || !lower.is_null()), "blocks (", p,
          ",", u, ") and (", u, ",", p,
          ") must both couple the bulk to the multiplier, but one is zero.", checkOrder_);
  if (count == 3) {
    v_ = partOf(blocks, blockOf(Role::Interface), false);
    readInterface(blocks);
  }
  B = lower.is_null() ? assemble(p_.free.to, u_.map, {})
                      : renumbered(*lower, p_.free, u_.free, rowSign_);
  if (count == 2) {
    double signs = 0;
    for (LO i = a.firstRows[p]; i < a.firstRows[p + 1]; ++i) {
      if (a.side[i] != Side::Fixed) signs += a.weight[i] < 0 ? -1 : 1;
    }
    columnFactor_ = globalSum(a.comm(), signs) < 0 ? -1 : 1;
  }
  if (!blocks.block(p, p).is_null()) {
    Z = renumbered(*blocks.block(p, p), p_.free, p_.free, -rowSign_ / columnFactor_);
    if (Z->getGlobalNumEntries() == 0) Z = Teuchos::null;
  }
  const std::vector<double> all = noiseFor(*blocks.field(p).userMap);
  for (size_t i = 0; i < all.size(); ++i) {
    if (a.side[a.firstRows[p] + i] != Side::Fixed) noise.push_back(all[i]);
  }
  readSupplied(blocks.supplied());
  hints = blocks.field(u).hints;
  u_.free = {};
}

TraceSystem::Part TraceSystem::partOf(const System& blocks, int block, bool keepsNumbering) const {
  const System::Field& field = blocks.field(block);
  const Anatomy& a = blocks.anatomy();
  const LO first = a.firstRows[block];
  std::vector<bool> isFree(localSize(*field.map));
  for (LO i = 0; i < localSize(*field.map); ++i) isFree[i] = a.side[first + i] != Side::Fixed;
  Part part{
      block,
      field.map,
      keepsNumbering ? Renumbering::identity(field.map) : Renumbering::select(field.map, isFree),
      {}};
  for (LO i = 0; i < localSize(*field.map); ++i) {
    if (isFree[i]) continue;
    part.fixedRows.emplace_back(i, a.diagonal[first + i]);
    part.free.newIds[i] = Renumbering::dropped;
  }
  return part;
}

void TraceSystem::readInterface(const System& blocks) {
  const int v = v_.block;
  const int p = p_.block;
  requirePositiveDiagonal(blocks, v, "interface", checkOrder_);
  require(!blocks.block(p, v).is_null() && !blocks.block(v, p).is_null(), "blocks (", p, ",", v,
          ") and (", v, ",", p, ") must hold minus the interface mass matrix, but one is zero.",
          checkOrder_);
  const MatrixPtr coupling = renumbered(*blocks.block(p, v), p_.free, v_.free, -1);
  rowSign_ = sumOfEntries(*coupling) < 0 ? -1 : 1;
  matchInterfaceToMultiplier(*coupling);
  if (!sharesSpace && !blocks.block(p, u_.block).is_null()) {
    const GO multipliers = globalSize(*p_.free.to);
    const GO bulk =
        globalSize(*u_.map) -
        static_cast<GO>(globalSum(*u_.map->getComm(), static_cast<double>(u_.fixedRows.size())));
    require(bulk != multipliers || globalSize(*v_.free.to) <= multipliers, "field ", u_.block,
            " is taken for the bulk, but has as many unknowns as the multiplier, ", bulk,
            ", while the interface has ", globalSize(*v_.free.to),
            ".\nLikely cause: the bulk and interface fields are swapped.", checkOrder_);
  }
  A = renumbered(*blocks.block(v, v), v_.free, v_.free);
  N = renumbered(*blocks.block(p, v), p_.free, v_.free, -rowSign_);
  columnFactor_ =
      -sumOfEntries(*renumbered(*blocks.block(v, p), v_.free, p_.free)) / sumOfEntries(*N);
  require(std::isfinite(columnFactor_) && columnFactor_ != 0, "block (", v, ",", p,
          ") must be the transpose of block (", p, ",", v, "), up to a factor.", checkOrder_);
  if (sharesSpace) {
    requireMassMatrix(N, text("the interface mass matrix, read from block (", p, ",", v, "),"));
    A_Q = A;
    M_Q = N;
  }
}

void TraceSystem::matchInterfaceToMultiplier(const Matrix& coupling) {
  if (globalSize(*v_.free.to) != globalSize(*p_.free.to)) return;
  std::vector<Renumbering> candidates;
  if (const auto match = matchByLargestEntry(coupling)) candidates.push_back(*match);
  candidates.push_back({v_.free.to, idsOf(*v_.free.to), p_.free.to});
  for (const Renumbering& match : candidates) {
    if (!isSymmetric(*renumbered(coupling, Renumbering::identity(p_.free.to), match))) continue;
    for (GO& id : v_.free.newIds) {
      if (id != Renumbering::dropped) id = match.newIds[match.from->getLocalElement(id)];
    }
    v_.free.to = p_.free.to;
    sharesSpace = true;
    return;
  }
}

void TraceSystem::readSupplied(const SuppliedData& supplied) {
  if (!sharesSpace) {
    A_Q = suppliedMatrix(supplied.interfaceStiffness, "Interface Stiffness", p_.free, p_.free);
    M_Q = suppliedMatrix(supplied.interfaceMass, "Interface Mass", p_.free, p_.free);
  }
  if (hasInterface()) T = suppliedMatrix(supplied.trace, "Trace Matrix", v_.free, u_.free);
}

MatrixPtr TraceSystem::bulkPlus(const MatrixPtr& increment) const {
  if (!blocks_->isMonolithic()) return matrixSum(*A_U(), 1, *increment);
  Strip rows{localSize(*u_.map)};
  rows.terms.push_back(diagonalBlockOf(*blocks_, u_.block));
  rows.terms.push_back({increment, idsOf(*increment->getColMap())});
  return joined(u_.map, u_.map, rows);
}

double TraceSystem::epsilon() const {
  const std::vector<double> b = rowSumsOf(*B);
  const std::vector<double> n = rowSumsOf(*N);
  std::vector<double> size(n.size());
  forEachEntry(*N, [&](LO i, LO, double value) { size[i] += std::abs(value); });
  std::vector<double> ratios;
  for (size_t i = 0; i < n.size(); ++i) {
    if (n[i] > 0.1 * size[i]) ratios.push_back(std::abs(b[i]) / n[i]);
  }
  // The median ignores the rows from which Dirichlet columns were removed.
  return globalMedian(*N->getComm(), std::move(ratios));
}

bool TraceSystem::hasSoftConstraint() const {
  if (Z.is_null()) return false;
  std::vector<double> excess = diagonalOf(*Z);
  for (const auto& [coupling, field] : {std::pair(B, A_U()), std::pair(N, A)}) {
    if (field.is_null()) continue;
    const std::vector<double> d =
        fetch(field->getRowMap(), diagonalOf(*field), coupling->getColMap());
    forEachEntry(*coupling, [&](LO i, LO j, double b) { excess[i] -= b * (b / d[j]); });
  }
  return onAnyRank(*Z->getComm(),
                   std::any_of(excess.begin(), excess.end(), [](double z) { return z > 0; }));
}

void TraceSystem::requirePencil() const {
  if (sharesSpace) return;
  require(!A_Q.is_null() && !M_Q.is_null(),
          hasInterface()
              ? text("the multiplier (", globalSize(*p_.free.to), " free unknowns) does ",
                     "not have the space of the interface field (", globalSize(*v_.free.to),
                     "), so the blocks do not")
              : "two fields do not",
          " give the multiplier's norm.\nSupply \"Interface Stiffness\" and \"Interface Mass\" ",
          "on the multiplier's space through the RequestHandler.",
          hasInterface() ? " If the spaces should agree, fix v and p at the same unknowns." : "",
          orEmbedded);
  requireStiffnessMatrix(*A_Q, "the supplied \"Interface Stiffness\"");
  requireMassMatrix(M_Q, "the supplied \"Interface Mass\"");
}

void TraceSystem::requireAnchoredBulk() const {
  require(!bulkFloats, "block (", u_.block, ",", u_.block, ") is singular: the bulk, or a part of ",
          "the bulk, has no Dirichlet condition and no reaction term.\nAdd one",
          sharesSpace ? ", or use W-cap if the interface has one." : ".", orEmbedded);
}

FieldAction TraceSystem::onUserFields(const TraceSolve& solve, Symmetry symmetry) const {
  // A symmetric positive definite preconditioner must stay so whatever the signs.
  const bool keepsSigns = symmetry == Symmetry::General;
  const Op restrictP = restrictionOf(p_.free, keepsSigns ? rowSign_ : 1);
  const Op extendP = transposeOf(
      restrictionOf(p_.free, 1 / (keepsSigns ? columnFactor_ : std::abs(columnFactor_))));
  const MatrixPtr restrictV = hasInterface() ? restrictionOf(v_.free, 1) : Teuchos::null;

  enum Slot { Bulk, Multiplier, Interface };
  std::vector<Part> parts{u_, p_};
  if (hasInterface()) parts.push_back(v_);
  for (Part& part : parts) part.free = {};

  return [=](const Fields& residual, Fields& result) {
    const auto view = [&](const Fields& fields, Slot k) {
      return viewOn(parts[k].map, fields[parts[k].block]);
    };
    TraceVectors r{view(residual, Bulk), {}, product(restrictP, view(residual, Multiplier))};
    if (!restrictV.is_null()) r.v = product(restrictV, view(residual, Interface));
    TraceVectors x{view(result, Bulk), {}, {}};
    solve(r, x);
    MultiVector p = view(result, Multiplier);
    extendP->apply(x.p, p);
    if (!restrictV.is_null()) {
      MultiVector v = view(result, Interface);
      restrictV->apply(x.v, v, Teuchos::TRANS);
    }
    for (const Part& part : parts) {
      for (size_t column = 0; column < p.getNumVectors(); ++column) {
        const auto from = residual[part.block].getData(column);
        const auto to = result[part.block].getDataNonConst(column);
        for (const auto& [i, d] : part.fixedRows) to[i] = from[i] / (keepsSigns ? d : std::abs(d));
      }
    }
  };
}

}  // namespace TraceCap::detail
