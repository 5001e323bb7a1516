// For a bulk field and a multiplier, whose pencil the application supplies:
//
//   Fractional = diag(A_U^-1, (sum w H(s))^-1).
#pragma once

#include "methods/paper/TraceCap_Interface.hpp"
#include "methods/paper/TraceCap_PaperStrategy.hpp"

namespace TraceCap::detail {

class FractionalStrategy final : public PaperStrategy {
 public:
  FractionalStrategy() : PaperStrategy({2}) {}

  void declareKeys(Teuchos::ParameterList& keys) const override;
  Result buildOn(const TraceSystem& system, const Teuchos::ParameterList& keys,
                 Inverses& inverses) override;

 private:
  FractionalInverse fractional_;
};

}  // namespace TraceCap::detail
