#include "methods/TraceCap_Catalogue.hpp"

#include "methods/TraceCap_Auto.hpp"
#include "methods/embedded/TraceCap_EmbeddedStrategy.hpp"
#include "methods/fractional/TraceCap_FractionalStrategy.hpp"
#include "methods/qcap/TraceCap_QCapStrategy.hpp"
#include "methods/schur/TraceCap_ExactSchurStrategy.hpp"
#include "methods/wcap/TraceCap_WCapStrategy.hpp"

namespace TraceCap::detail {

std::vector<std::pair<std::string, StrategyMaker>> builtInStrategies() {
  return {{"Auto", [] { return std::make_unique<AutoStrategy>(); }},
          {"Embedded", [] { return std::make_unique<EmbeddedStrategy>(); }},
          {"Q-cap", [] { return std::make_unique<QCapStrategy>(); }},
          {"W-cap", [] { return std::make_unique<WCapStrategy>(); }},
          {"Fractional", [] { return std::make_unique<FractionalStrategy>(); }},
          {"Exact Schur", [] { return std::make_unique<ExactSchurStrategy>(); }}};
}

}  // namespace TraceCap::detail
