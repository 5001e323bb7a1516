#include "methods/embedded/TraceCap_EmbeddedStrategy.hpp"

#include "inverse/TraceCap_Band.hpp"
#include "inverse/TraceCap_BandSolver.hpp"
#include "methods/common/TraceCap_Interface.hpp"
#include "methods/embedded/TraceCap_Surrogate.hpp"
#include "system/TraceCap_Anchors.hpp"
#include "system/TraceCap_Roles.hpp"

namespace TraceCap::detail {
namespace {

/// The coupled unknowns, and all of a field that the surrogate leaves out.
Selection bandOf(const System& system, int k, bool isInSurrogate) {
  const System::Field& field = system.field(k);
  if (!isInSurrogate) return {field.map, std::vector<bool>(field.isFixed.size(), true)};
  std::vector<bool> isCoupled = coupledRows(system, k);
  for (int i = 0; i < system.fieldCount(); ++i) {
    if (i == k || system.block(i, k).is_null()) continue;
    const std::vector<bool> isRead = usedColumns(*system.block(i, k));
    for (size_t row = 0; row < isRead.size(); ++row) {
      if (isRead[row] && !field.isFixed[row]) isCoupled[row] = true;
    }
  }
  return {field.map, isCoupled};
}

}  // namespace

void EmbeddedStrategy::declareKeys(Teuchos::ParameterList& keys) const {
  declareGatherLimit(keys);
  keys.set("Allow CG", false, "TraceCap::Solver tries CG before the list's GMRES.");
}

Strategy::Result EmbeddedStrategy::build(const System& system, const Teuchos::ParameterList& keys,
                                         Inverses& inverses) {
  requireFields(system);
  const Balance balance(system);
  requireAnchored(system, balance);

  const Surrogate surrogate(system, balance, gatherLimitOf(keys));
  const FieldAction V =
      surrogate.onFields(inverses.invert(bulkInverseKey, surrogate.matrix(), surrogate.hints()));

  std::vector<Term> terms;
  std::vector<Selection> selections;
  std::vector<bool> isConstraint;
  for (int i = 0; i < system.fieldCount(); ++i) {
    for (int j = 0; j < system.fieldCount(); ++j) {
      if (!system.block(i, j).is_null()) terms.push_back({i, j, system.block(i, j)});
    }
    const System::Field& field = system.field(i);
    const Selection& chosen = selections.emplace_back(bandOf(system, i, surrogate.holds(i)));
    for (size_t row = 0; row < chosen.isChosen.size(); ++row) {
      if (!chosen.isChosen[row]) continue;
      isConstraint.push_back(field.role == Role::Multiplier && !field.isFixed[row]);
    }
  }
  const Band band(terms, selections);
  const Op S = bandSolver(band.matrix(), isConstraint, gatherLimitOf(keys));

  const bool isDefinite = system.fieldsWith(Role::Multiplier).empty() &&
                          *std::min_element(balance.weight.begin(), balance.weight.end()) > 0;
  return {band.around(V, S), isDefinite, keys.get<bool>("Allow CG")};
}

}  // namespace TraceCap::detail
