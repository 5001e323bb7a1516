#include "system/TraceCap_Supplied.hpp"

#include <Thyra_LinearOpBase.hpp>
#include <Thyra_VectorSpaceBase.hpp>

#include "core/TraceCap_Maps.hpp"
#include "core/TraceCap_Require.hpp"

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

}  // namespace TraceCap::detail
