// The reference with three distinct eigenvalues:
//
//   Exact Schur = diag(A_U^-1, A^-1, S^-1),   S = B A_U^-1 B^T + N A^-1 N^T + Z.
//
// Rank 0 holds S densely, and each multiplier costs a bulk solve.
#pragma once

#include "detail/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

class ExactSchurStrategy final : public Strategy {
 public:
  Traits traits() const override {
    Traits traits{"Exact Schur", {2, 3}, {Structure::Diagonal, Structure::Triangular}};
    traits.bulkInverse = "Direct";
    return traits;
  }
  BlockInverses inverses(const TraceSystem& system, const Toolbox& tools) const override;
};

}  // namespace TraceCap::detail
