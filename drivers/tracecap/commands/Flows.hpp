#pragma once

#include "model/assembly/CoupledProblem.hpp"
#include "output/Console.hpp"
#include "output/Results.hpp"

namespace TraceCap::driver {

/// Prints what flows through the boundary and the wall, and returns it for the report. Collective.
Json describeFlows(const model::Problem& problem, const std::vector<MultiVector>& x,
                   const Console& console);

}  // namespace TraceCap::driver
