#include "methods/TraceCap_Catalogue.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Components.hpp"
#include "methods/embedded/TraceCap_EmbeddedStrategy.hpp"
#include "methods/fractional/TraceCap_FractionalStrategy.hpp"
#include "methods/qcap/TraceCap_QCapStrategy.hpp"
#include "methods/schur/TraceCap_ExactSchurStrategy.hpp"
#include "methods/wcap/TraceCap_WCapStrategy.hpp"
#include "system/TraceCap_Anchors.hpp"
#include "system/TraceCap_Roles.hpp"

namespace TraceCap::detail {
namespace {

/// What the paper's methods do not serve in this system; empty if it has their form.
std::string departureFromPaper(const System& system, const Balance& balance) {
  const std::vector<int> multipliers = system.fieldsWith(Role::Multiplier);
  if (multipliers.empty()) return "the fields are coupled directly, as by a penalty";
  if (!system.field(balance.primal.front()).hints.isScalar()) return "the bulk is vector-valued";
  const int p = multipliers.front();
  const System::Field& multiplier = system.field(p);
  bool leaks = false;
  for (size_t i = 0; i < multiplier.diagonal.size(); ++i) {
    leaks = leaks || (!multiplier.isFixed[i] && multiplier.diagonal[i] != 0);
  }
  if (onAnyRank(*multiplier.map->getComm(), leaks)) {
    return "the multiplier has a block of its own, as from a leaky wall";
  }
  for (const int i : balance.primal) {
    if (std::abs(balance.weight[i] - 1) > 0.01) return "a field's equations are scaled or negated";
    if (i != balance.primal.front() && !system.block(i, balance.primal.front()).is_null()) {
      return "the bulk and the interface are also coupled directly";
    }
  }
  const bool isUsual = balance.primal.front() == 0 && p == system.fieldCount() - 1;
  return isUsual || system.hasStatedRoles() ? "" : "the fields are not in the usual order";
}

}  // namespace

std::vector<std::pair<std::string, StrategyMaker>> builtInStrategies() {
  return {{"Q-cap", [] { return std::make_unique<QCapStrategy>(); }},
          {"W-cap", [] { return std::make_unique<WCapStrategy>(); }},
          {"Fractional", [] { return std::make_unique<FractionalStrategy>(); }},
          {"Exact Schur", [] { return std::make_unique<ExactSchurStrategy>(); }},
          {"Embedded", [] { return std::make_unique<EmbeddedStrategy>(); }}};
}

Recommendation recommendationFor(const System& system) {
  requireFields(system);
  const Balance balance(system);
  requireAnchored(system, balance);
  const auto embedded = [](const std::string& reason) {
    return Recommendation{"Embedded", "embedded.xml", reason};
  };
  if (const std::string reason = departureFromPaper(system, balance); !reason.empty()) {
    return embedded(reason);
  }
  try {
    const TraceSystem trace(system);
    if (trace.sharesSpace) {
      return {"W-cap", "wcap-fast.xml",
              "the constraint is exact, and the multiplier has the interface's space"};
    }
    if (trace.M_Q.is_null()) return embedded("the multiplier has a space of its own");
    trace.requirePencil();
    if (componentsOf(*trace.A_U, zeroToRounding).floatingCount > 0) {
      return embedded("only the coupling holds a part of the bulk");
    }
    const char* reason = "the constraint is exact, and the multiplier's matrices are supplied";
    return trace.hasInterface() ? Recommendation{"Q-cap", "qcap-fast.xml", reason}
                                : Recommendation{"Fractional", "boundary-fast.xml", reason};
  } catch (const Error&) {
    // What the user has stated or supplied is then at fault.
    if (system.hasStatedRoles() || !system.supplied().interfaceMass.is_null()) throw;
    return embedded("the blocks do not have the paper's form");
  }
}

}  // namespace TraceCap::detail
