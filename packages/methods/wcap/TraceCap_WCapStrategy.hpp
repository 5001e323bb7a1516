// The preconditioner that needs no fractional norm:
//
//   W-cap = diag(K^-1, A^-1, M^-1 A M^-1),   K = A_U + C^T A C,   C = M^-1 B.
//
// The multiplier must have the space of the interface field.
#pragma once

#include "methods/common/TraceCap_Interface.hpp"

namespace TraceCap::detail {

class WCapStrategy final : public Strategy {
 public:
  void declareKeys(Teuchos::ParameterList& keys) const override;
  Result build(const System& blocks, const Teuchos::ParameterList& keys,
               Inverses& inverses) override;
};

}  // namespace TraceCap::detail
