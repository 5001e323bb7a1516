// The one place that knows all of our methods.
#pragma once

#include "methods/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

std::vector<std::pair<std::string, StrategyMaker>> builtInStrategies();

}  // namespace TraceCap::detail
