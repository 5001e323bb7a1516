// The one place that knows all of our methods.
#pragma once

#include "methods/TraceCap_Recommendation.hpp"
#include "methods/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

std::vector<std::pair<std::string, StrategyMaker>> builtInStrategies();

/// Throws if no method applies. Collective.
Recommendation recommendationFor(const System& system);

}  // namespace TraceCap::detail
