// The preconditioner that needs no fractional norm:
//
//   W-cap = diag(K^-1, A^-1, M^-1 A M^-1),   K = A_U + C^T A C,   C = M^-1 B.
//
// The multiplier must have the space of the interface field.
#pragma once

#include "methods/paper/TraceCap_Interface.hpp"
#include "methods/paper/TraceCap_PaperStrategy.hpp"

namespace TraceCap::detail {

class WCapStrategy final : public PaperStrategy {
 public:
  WCapStrategy() : PaperStrategy({3}) {}

  void declareKeys(Teuchos::ParameterList& keys) const override;
  Result buildOn(const TraceSystem& system, const Teuchos::ParameterList& keys,
                 Inverses& inverses) override;
};

}  // namespace TraceCap::detail
