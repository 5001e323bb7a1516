// Keys that several methods share.
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "inverse/direct/TraceCap_DirectSolver.hpp"

namespace TraceCap::detail {

inline constexpr const char* bulkInverseKey = "Bulk Inverse Type";
inline constexpr const char* interfaceInverseKey = "Interface Inverse Type";

inline void declareGatherLimit(Teuchos::ParameterList& keys) {
  keys.set("Gather Limit", static_cast<int>(defaultGatherLimit),
           "The most unknowns on or around the interface that are moved to one rank.");
}
inline GO gatherLimitOf(const Teuchos::ParameterList& keys) {
  return keys.get<int>("Gather Limit");
}

inline void declareAllowCg(Teuchos::ParameterList& keys, bool byDefault) {
  keys.set("Allow CG", byDefault, "TraceCap::Solver tries CG before the list's GMRES.");
}
inline bool allowsCg(const Teuchos::ParameterList& keys) { return keys.get<bool>("Allow CG"); }

inline void declareInterfaceInverse(Teuchos::ParameterList& keys) {
  keys.set(interfaceInverseKey, "Auto",
           R"(As for the bulk, or "Auto": direct up to "Gather Limit", multigrid beyond.)");
}

}  // namespace TraceCap::detail
