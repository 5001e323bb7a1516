// For a bulk field and a multiplier, whose pencil the application supplies:
//
//   Fractional = diag(A_U^-1, (sum w H(s))^-1).
#pragma once

#include "detail/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

class FractionalStrategy final : public Strategy {
 public:
  Traits traits() const override {
    Traits traits{"Fractional", {2}, {Structure::Diagonal, Structure::Triangular}};
    traits.takesNorm = true;
    return traits;
  }
  BlockInverses inverses(const TraceSystem& system, const Toolbox& tools) const override;
};

}  // namespace TraceCap::detail
