// The preconditioner that leaves the bulk block untouched:
//
//   Q-cap = diag(A_U^-1, A^-1, U (beta(Lambda) + Lambda^-1)^-1 U^T).
//
// The paper has beta = epsilon^2 lambda^-1/2; by default beta is measured.
#pragma once

#include "detail/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

class QCapStrategy final : public Strategy {
 public:
  Traits traits() const override {
    return {"Q-cap", {3}, {Structure::Diagonal, Structure::Triangular}};
  }
  BlockInverses inverses(const TraceSystem& system, const Toolbox& tools) const override;
};

}  // namespace TraceCap::detail
