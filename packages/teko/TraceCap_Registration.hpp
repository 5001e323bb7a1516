#pragma once

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>

#include "system/TraceCap_Requests.hpp"

namespace TraceCap::detail {

/// Only the first call has an effect, so a type that the user has replaced stays theirs.
void registerBuiltInTypes();

/// Ours, and those given to addStrategy().
const std::vector<std::string>& registeredTypes();

/// Adds MueLu, Ifpack2 and Teko, each unless the builder has it already.
void addPreconditioners(Stratimikos::DefaultLinearSolverBuilder& builder,
                        const RCP<Teko::RequestHandler>& requests);

}  // namespace TraceCap::detail
