// TraceCap::Solver as a Thyra solver factory, for NOX, Tempus and anything else that takes one.
#pragma once

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>

namespace TraceCap::detail {

/// Adds the "Linear Solver Type" "TraceCap", which reads the Belos part of the builder's list.
void addThyraSolver(Stratimikos::DefaultLinearSolverBuilder& builder);

}  // namespace TraceCap::detail
