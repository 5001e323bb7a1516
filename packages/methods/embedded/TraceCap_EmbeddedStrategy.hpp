// One method for any coupling: a multiplier with or without a compliance, or a penalty.
//
// The unknowns that are coupled to another field form a Band, which is solved exactly before and
// after one multigrid cycle. The cycle runs on a Surrogate, which only has to look like the system
// from outside the band, and is chosen so that multigrid does well on it.
#pragma once

#include "methods/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

class EmbeddedStrategy final : public Strategy {
 public:
  void declareKeys(Teuchos::ParameterList& keys) const override;
  Result build(const System& system, const Teuchos::ParameterList& keys,
               Inverses& inverses) override;
};

}  // namespace TraceCap::detail
