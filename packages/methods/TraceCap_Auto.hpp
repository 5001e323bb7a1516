// The one chooser: the paper's methods for a system of the paper's form, and Embedded for all else.
// Behind either stands a direct solve, unless the list names an inverse.
#pragma once

#include "methods/TraceCap_Fallback.hpp"

namespace TraceCap::detail {

/// Throws only if what was supplied is at fault. Collective.
Recommendation recommendationFor(const System& system);

class AutoStrategy final : public Strategy {
 public:
  void declareKeys(Teuchos::ParameterList& keys) const override;
  Result build(const System& system, const Teuchos::ParameterList& keys,
               Inverses& inverses) override;

 private:
  Result backedByDirectSolve(const System& system, GO gatherLimit,
                             const std::function<Result()>& iterative);

  /// The last build's, which may have kept things.
  std::string type_;
  std::unique_ptr<Strategy> strategy_;
  std::shared_ptr<Fallback::Memory> factored_ = std::make_shared<Fallback::Memory>();
};

}  // namespace TraceCap::detail
