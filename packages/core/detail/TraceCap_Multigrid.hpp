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

class Multigrid {
 public:
  Multigrid(const MatrixPtr& A, Teuchos::ParameterList settings, const MultigridHints& hints = {});

  /// Takes new values on the same graph, and keeps what the settings' "reuse: type" names.
  void refresh(const MatrixPtr& A);

  /// Valid until the next refresh().
  Op cycle() const;

 private:
  /// MueLu takes a diagonal below the machine epsilon for zero, as SI units can give.
  RCP<Matrix> rescaled(const MatrixPtr& A);

  RCP<Operator> cycle_;
  double factor_ = 1;
};

}  // namespace TraceCap::detail
