#include "methods/TraceCap_Catalogue.hpp"

#include "core/TraceCap_Components.hpp"
#include "methods/fractional/TraceCap_FractionalStrategy.hpp"
#include "methods/qcap/TraceCap_QCapStrategy.hpp"
#include "methods/schur/TraceCap_ExactSchurStrategy.hpp"
#include "methods/wcap/TraceCap_WCapStrategy.hpp"

namespace TraceCap::detail {

std::vector<std::pair<std::string, StrategyMaker>> builtInStrategies() {
  return {{"Q-cap", [] { return std::make_unique<QCapStrategy>(); }},
          {"W-cap", [] { return std::make_unique<WCapStrategy>(); }},
          {"Fractional", [] { return std::make_unique<FractionalStrategy>(); }},
          {"Exact Schur", [] { return std::make_unique<ExactSchurStrategy>(); }}};
}

Recommendation recommend(const System& blocks) {
  const TraceSystem system(blocks);
  if (!system.sharesSpace) {
    system.requirePencil();
    system.requireAnchoredBulk();
  }
  if (system.sharesSpace && (!system.hasSoftConstraint() ||
                             componentsOf(*system.A_U, zeroToRounding).floatingCount > 0)) {
    return {"W-cap", "wcap-fast.xml"};
  }
  return system.hasInterface() ? Recommendation{"Q-cap", "qcap-fast.xml"}
                               : Recommendation{"Fractional", "boundary-fast.xml"};
}

}  // namespace TraceCap::detail
