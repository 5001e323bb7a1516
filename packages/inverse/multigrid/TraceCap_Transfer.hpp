// From one level to the next. With T the aggregates' indicator functions,
//
//   P = (I - omega D^-1 A) T,    R^T = (I - omega D^-1 A^T) T,    A_coarse = R A P.
//
// Without strong advection R is P^T. T is not normalised, so that the constants stay the constants
// on every level.
#pragma once

#include "inverse/multigrid/TraceCap_Aggregation.hpp"
#include "inverse/multigrid/TraceCap_Halo.hpp"

namespace TraceCap::detail {

/// P with a row for each own unknown and each ghost of the fine level. Collective.
/// \param coarse  numbers P's columns
RowStore prolongator(const Rows& A, const Halo& fine, const Aggregates& aggregates, double omega,
                     LocalIndices& coarse);

/// Keeps the order of the ranks that sent them.
void sortByRow(std::vector<Entry>& entries);

/// Of the first `rows` rows.
RowStore transposeOf(const Rows& P, LO rows, LO columns);

/// This rank's rows of R A P. Collective; other ranks' terms may add ghosts to `coarse`.
/// \param R  a row for each index that `coarse` had when it was made
RowStore galerkinProduct(const Rows& R, const Rows& A, const Rows& P, const Map& coarseMap,
                         LocalIndices& coarse);

}  // namespace TraceCap::detail
