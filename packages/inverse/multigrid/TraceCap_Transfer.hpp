// From one level to the next. With T the aggregates' indicator functions,
//
//   P = (I - omega D^-1 A) T,    A_coarse = P^T A P.
//
// T is not normalised, so that the constants stay the constants on every level.
#pragma once

#include "inverse/multigrid/TraceCap_Aggregation.hpp"
#include "inverse/multigrid/TraceCap_Halo.hpp"

namespace TraceCap::detail {

/// P with a row for each own unknown and each ghost of the fine level. Collective.
/// \param lambda  the largest eigenvalue of D^-1 A
/// \param coarse  numbers P's columns
RowStore prolongator(const Rows& A, const Halo& fine, const Aggregates& aggregates, double lambda,
                     LocalIndices& coarse);

/// Of the first `rows` rows.
RowStore transposeOf(const Rows& P, LO rows, LO columns);

/// This rank's rows of R A P. Collective; other ranks' terms may add ghosts to `coarse`.
/// \param R  a row for each index that `coarse` had when it was made
RowStore galerkinProduct(const Rows& R, const Rows& A, const Rows& P, const Map& coarseMap,
                         LocalIndices& coarse);

}  // namespace TraceCap::detail
