// L U ~ A on the graph of A, among one rank's own unknowns. It carries a correction downstream in
// one sweep, where Jacobi's goes one cell.
#pragma once

#include "inverse/multigrid/TraceCap_Rows.hpp"

namespace TraceCap::detail {

class IncompleteLu {
 public:
  /// Of factor A. No diagonal entry may be zero.
  IncompleteLu(const Rows& A, double factor);

  /// x = (L U)^-1 b, which may be the same array.
  template <class Real>
  void solve(const Real* b, Real* x) const;

 private:
  /// Without their diagonals. That of L is 1.
  RowStore lower_;
  RowStore upper_;
  Array<double> inversePivots_;
};

}  // namespace TraceCap::detail
