// The problem that the options name.
#pragma once

#include "output/Console.hpp"
#include "cli/Options.hpp"
#include "assembly/TraceCap_CoupledProblem.hpp"

namespace TraceCap::driver {

/// Reads or assembles the problem, and says what it is.
model::Problem loadProblem(const Options& options, const Console& console);

}  // namespace TraceCap::driver
