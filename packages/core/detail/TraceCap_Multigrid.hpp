// One MueLu cycle as an operator.
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "detail/TraceCap_Operators.hpp"

namespace TraceCap::detail {

/// Our MueLu settings: a symmetric cycle that is right on any number of ranks.
Teuchos::ParameterList defaultMultigridSettings(const RCP<const Comm>& comm);

/// What an application may know about the unknowns of a matrix. Either may be null.
struct MultigridHints {
  RCP<const MultiVector> coordinates;
  RCP<const MultiVector> nullSpace;
};

Op multigridCycle(const MatrixPtr& A, Teuchos::ParameterList settings,
                  const MultigridHints& hints = {});

/// Gives a cycle that was built with "reuse: type" new matrix values on the same unknowns.
void refreshMultigrid(const Op& cycle, const MatrixPtr& A);

}  // namespace TraceCap::detail
