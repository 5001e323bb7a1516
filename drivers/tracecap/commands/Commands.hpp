#pragma once

#include "cli/Options.hpp"
#include "output/Console.hpp"

namespace TraceCap::driver {

enum class ExitStatus { Success = 0, NotConverged = 1, BadInput = 2 };

ExitStatus solve(const Options& options, const Console& console);
ExitStatus spectrum(const Options& options, const Console& console);
ExitStatus exportSystem(const Options& options, const Console& console);
ExitStatus check(const Options& options, const Console& console);
ExitStatus paper(const Options& options, const Console& console);

}  // namespace TraceCap::driver
