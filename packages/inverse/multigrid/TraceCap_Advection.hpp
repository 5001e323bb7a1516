// What a level needs once advection dominates it. Coarser levels have larger cells, and so a larger
// Peclet number.
#pragma once

#include "inverse/multigrid/TraceCap_Halo.hpp"

namespace TraceCap::detail {

struct Advection {
  /// In the columns of A.
  RowStore transposed;
  /// (A + A^T) / 2
  RowStore symmetric;
  /// Whether A - A^T rivals the diagonal in enough rows to spoil Chebyshev smoothing.
  bool dominates = false;
};

/// Collective.
Advection advectionIn(const Rows& A, const Halo& halo);

}  // namespace TraceCap::detail
