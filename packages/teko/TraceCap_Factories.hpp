// Our Teko types. They are no Teko::BlockPreconditionerFactory, because they also take monolithic,
// scaled and transposed operators.
#pragma once

#include <Teko_PreconditionerFactory.hpp>

#include "methods/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

/// Reads the operator, and has a strategy build from that.
RCP<Teko::PreconditionerFactory> strategyFactory(const std::string& type,
                                                 const StrategyMaker& make);

/// One of our inverses, for one matrix.
RCP<Teko::PreconditionerFactory> inverseFactory(const std::string& type);

}  // namespace TraceCap::detail
