// The problem that the options name.
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "cli/Options.hpp"
#include "model/assembly/CoupledProblem.hpp"
#include "output/Console.hpp"

namespace TraceCap::driver {

/// Reads or assembles the problem, and says what it is.
/// \param list  of the solver that it is meant for
model::Problem loadProblem(const Options& options, const Console& console,
                           const Teuchos::ParameterList& list = {});

}  // namespace TraceCap::driver
