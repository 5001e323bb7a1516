// One MueLu cycle as an operator.
#pragma once

#include "detail/TraceCap_MueLuSettings.hpp"
#include "detail/TraceCap_Operators.hpp"

namespace TraceCap::detail {

class Multigrid {
 public:
  Multigrid(const MatrixPtr& A, const Teuchos::ParameterList& settings);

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
