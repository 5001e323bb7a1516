// The next level's matrix, R A P.
//
// If A is symmetric, A = N + N^T with N lower triangular, and P^T A P = M + M^T for M = P^T (N P).
// That is half the work, and exactly symmetric. The diagonal is never summed, but follows from the
// row sums R A (P 1), so that rounding does not touch the constants.
#pragma once

#include "inverse/multigrid/TraceCap_Transfer.hpp"

namespace TraceCap::detail {

/// This rank's rows. Collective; other ranks' terms may add ghosts to `coarse`.
/// \param isSymmetric  whether A is, and R is P^T
RowStore galerkinProduct(const Restriction& R, const SlicedMatrix& A, const Prolongator& P,
                         bool isSymmetric, const Halo& fine, const Map& coarseMap,
                         LocalIndices& coarse);

}  // namespace TraceCap::detail
