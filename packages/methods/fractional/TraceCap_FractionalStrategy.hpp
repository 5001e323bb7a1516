// For a bulk field and a multiplier, whose pencil the application supplies:
//
//   Fractional = diag(A_U^-1, (sum w H(s))^-1).
#pragma once

#include "methods/common/TraceCap_Interface.hpp"

namespace TraceCap::detail {

class FractionalStrategy final : public Strategy {
 public:
  void declareKeys(Teuchos::ParameterList& keys) const override;
  Result build(const System& blocks, const Teuchos::ParameterList& keys,
               Inverses& inverses) override;

 private:
  FractionalInverse fractional_;
};

}  // namespace TraceCap::detail
