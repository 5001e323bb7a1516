// The problem that the options name.
#pragma once

#include "model/assembly/CoupledProblem.hpp"
#include "cli/Options.hpp"
#include "output/Console.hpp"

namespace TraceCap::driver {

/// Reads or assembles the problem, and says what it is.
model::Problem loadProblem(const Options& options, const Console& console);

}  // namespace TraceCap::driver
