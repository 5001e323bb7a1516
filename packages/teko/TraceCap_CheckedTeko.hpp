// Teko's Stratimikos factory, with errors that say what is wrong.
#pragma once

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>

#include "system/TraceCap_Requests.hpp"

namespace TraceCap::detail {

/// Teko sees the solvers and preconditioners that the builder has now.
void addCheckedTeko(Stratimikos::DefaultLinearSolverBuilder& builder,
                    const RCP<Teko::RequestHandler>& requests);

/// Makes `requests` the handler of the Teko that the builder has already.
void handOver(const RCP<Teko::RequestHandler>& requests,
              Stratimikos::DefaultLinearSolverBuilder builder);

}  // namespace TraceCap::detail
