#include "system/TraceCap_Supplied.hpp"

#include <Thyra_AddedLinearOpBase.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <numeric>

#include "core/TraceCap_Require.hpp"
#include "sparse/TraceCap_Renumbering.hpp"
#include "sparse/TraceCap_Sparse.hpp"
#include "sparse/TraceCap_ThyraBridge.hpp"

namespace TraceCap::detail {
namespace {

void requireBoth(const LinearOp& first, const char* firstName, const LinearOp& second,
                 const char* secondName) {
  require(first.is_null() == second.is_null(), "the supplied \"",
          first.is_null() ? secondName : firstName, "\" is of no use without \"",
          first.is_null() ? firstName : secondName, "\".\nSupply both, or neither.");
}

/// \param shape  in words
void requireFit(const System& system, const LinearOp& op, const char* name, Role rows, Role columns,
                const char* shape) {
  if (op.is_null()) return;
  const auto hasField = [&](Role role, Thyra::Ordinal size) {
    const std::vector<int> fields = system.fieldsWith(role);
    return std::any_of(fields.begin(), fields.end(),
                       [&](int k) { return globalSize(*system.field(k).map) == size; });
  };
  require(hasField(rows, op->range()->dim()) && hasField(columns, op->domain()->dim()),
          "the supplied \"", name, "\" is ", op->range()->dim(), " x ", op->domain()->dim(),
          ", which does not fit this system.\nIt must have ", shape,
          ", Dirichlet rows included. If there is no such field, leave it out.");
}

void collectTerms(const LinearOp& op, const MapPtr& map, std::vector<MatrixPtr>& terms) {
  double scalar = 1;
  Thyra::EOpTransp mode = Thyra::NOTRANS;
  LinearOp inner;
  Thyra::unwrap(op, &scalar, &mode, &inner);
  if (const auto* sum = dynamic_cast<const Thyra::AddedLinearOpBase<double>*>(inner.get())) {
    for (int k = 0; k < sum->numOps(); ++k) {
      collectTerms(Thyra::scaleAndAdjoint(scalar, mode, sum->getOp(k)), map, terms);
    }
  } else if (const MatrixPtr term = matrixOf(op, "a term"); !term.is_null()) {
    terms.push_back(onMaps(term, map, map));
  }
}

}  // namespace

void requireUsableMatrices(const System& system) {
  const SuppliedData& data = system.supplied();
  requireBoth(data.interfaceStiffness, "Interface Stiffness", data.interfaceMass, "Interface Mass");
  requireBoth(data.uncoupledBulk, "Uncoupled Bulk", data.uncoupledInterface, "Uncoupled Interface");
  require(data.uncoupledBulk.is_null() ||
              (system.fieldCount() == 2 && system.fieldsWith(Role::Multiplier).empty()),
          "\"Uncoupled Bulk\" and \"Uncoupled Interface\" serve a penalty between two fields, and ",
          "this system has ", counted(system.fieldCount(), "field"),
          system.fieldsWith(Role::Multiplier).empty() ? "" : " with a multiplier",
          ".\nLeave them out.");
  for (const auto& [op, name] : {std::pair(data.interfaceStiffness, "Interface Stiffness"),
                                 std::pair(data.interfaceMass, "Interface Mass")}) {
    requireFit(system, op, name, Role::Multiplier, Role::Multiplier,
               "a row and a column per unknown of the multiplier");
  }
  requireFit(system, data.trace, "Trace Matrix", Role::Interface, Role::Bulk,
             "a row per unknown of the interface and a column per unknown of the bulk");
}

MatrixPtr uncoupledBlock(const System& system, int k, const LinearOp& block) {
  const MapPtr map = system.field(k).map;
  const bool isBulk = k == system.fieldsWith(Role::Bulk).front();
  const std::string name =
      isBulk ? "the supplied \"Uncoupled Bulk\"" : "the supplied \"Uncoupled Interface\"";
  const MatrixPtr supplied = matrixOf(
      isBulk ? system.supplied().uncoupledBulk : system.supplied().uncoupledInterface, name);
  if (!supplied.is_null()) {
    require(
        supplied->getRangeMap()->isCompatible(*map) && supplied->getDomainMap()->isCompatible(*map),
        name, " must have the maps of block (", k, ",", k, "), with its ", globalSize(*map),
        " rows.");
    return onMaps(supplied, map, map);
  }

  std::vector<MatrixPtr> terms;
  if (!block.is_null()) collectTerms(block, map, terms);
  if (terms.size() < 2 || system.block(k, 1 - k).is_null()) return Teuchos::null;
  const MatrixPtr& coupling = system.block(k, 1 - k);
  // The penalty leaves the constants at rest, so its row sums are a multiple of the coupling's.
  const Vector expected = vectorOf(map, rowSumsOf(*coupling));
  const auto looksLikePenalty = [&](const MatrixPtr& term) {
    const Vector sums = vectorOf(map, rowSumsOf(*term));
    return std::abs(sums.dot(expected)) > 0.9 * sums.norm2() * expected.norm2() &&
           sums.norm1() > 0.5 * vectorOf(map, diagonalOf(*term)).norm1();
  };
  // The mass matrix of a time step looks the same. The application must then say which is which.
  if (std::count_if(terms.begin(), terms.end(), looksLikePenalty) != 1) return Teuchos::null;
  terms.erase(std::find_if(terms.begin(), terms.end(), looksLikePenalty));
  return std::accumulate(
      terms.begin() + 1, terms.end(), terms.front(),
      [](const MatrixPtr& a, const MatrixPtr& b) { return matrixSum(*a, 1, *b); });
}

}  // namespace TraceCap::detail
