// What to tell the user of a solve that has failed.
#pragma once

#include "solver/TraceCap_Stopping.hpp"
#include "teko/TraceCap_Preconditioner.hpp"

namespace TraceCap::detail {

/// The cause, and remedies that suit this system. Collective.
/// \param ours  null if the preconditioner is not one of our types
std::string adviceOn(const Outcome& outcome, const Iteration& iteration, const Krylov& krylov,
                     const Preconditioner::Content* ours);

}  // namespace TraceCap::detail
