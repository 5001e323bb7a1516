// What to tell the user of a solve's outcome.
#pragma once

#include "solver/TraceCap_Iteration.hpp"
#include "teko/TraceCap_Preconditioner.hpp"

namespace TraceCap::detail {

/// Why the solve failed, and remedies that suit this system. Collective.
/// \param ours  null if the preconditioner is not one of our types
std::string adviceOn(const Outcome& outcome, const Krylov& krylov, const Reading& system,
                     const Preconditioner::Content* ours);

/// Names the fields that rounding stopped early, with their digits; empty if there are none.
std::string noteOn(const std::vector<SolveResult::Field>& fields);

}  // namespace TraceCap::detail
