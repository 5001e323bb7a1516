// The reference with three distinct eigenvalues:
//
//   Exact Schur = diag(A_U^-1, A^-1, S^-1),   S = B A_U^-1 B^T + N A^-1 N^T + Z.
//
// Rank 0 holds S densely, and each multiplier costs a bulk solve.
#pragma once

#include "methods/paper/TraceCap_Interface.hpp"
#include "methods/paper/TraceCap_PaperStrategy.hpp"

namespace TraceCap::detail {

class ExactSchurStrategy final : public PaperStrategy {
 public:
  ExactSchurStrategy() : PaperStrategy({2, 3}) {}

  void declareKeys(Teuchos::ParameterList& keys) const override;
  Result buildOn(const TraceSystem& system, const Teuchos::ParameterList& keys,
                 Inverses& inverses) override;
};

}  // namespace TraceCap::detail
