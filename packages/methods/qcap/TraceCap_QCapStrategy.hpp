// The preconditioner that leaves the bulk block untouched:
//
//   Q-cap = diag(A_U^-1, A^-1, U (beta(Lambda) + Lambda^-1)^-1 U^T).
//
// The paper has beta = epsilon^2 lambda^-1/2; by default beta is measured.
#pragma once

#include "methods/paper/TraceCap_Interface.hpp"
#include "methods/paper/TraceCap_PaperStrategy.hpp"

namespace TraceCap::detail {

class QCapStrategy final : public PaperStrategy {
 public:
  QCapStrategy() : PaperStrategy({3}) {}

  void declareKeys(Teuchos::ParameterList& keys) const override;
  Result buildOn(const TraceSystem& system, const Teuchos::ParameterList& keys,
                 Inverses& inverses) override;

 private:
  FractionalInverse fractional_;
};

}  // namespace TraceCap::detail
