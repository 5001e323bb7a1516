// The one place that knows all of our methods.
#pragma once

#include "methods/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

std::vector<std::pair<std::string, StrategyMaker>> builtInStrategies();

struct Recommendation {
  std::string type;
  /// The file of xml/ that runs it.
  std::string xml;
};

/// Throws if no method applies. Collective.
Recommendation recommend(const System& system);

}  // namespace TraceCap::detail
