// The preconditioner that needs no fractional norm:
//
//   W-cap = diag(K^-1, A^-1, M^-1 A M^-1),   K = A_U + C^T A C,   C = M^-1 B.
//
// The multiplier must have the space of the interface field.
#pragma once

#include "detail/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

class WCapStrategy final : public Strategy {
 public:
  Traits traits() const override {
    return {"W-cap", {3}, {Structure::Diagonal, Structure::Factorized}};
  }
  BlockInverses inverses(const TraceSystem& system, const Toolbox& tools) const override;
};

}  // namespace TraceCap::detail
