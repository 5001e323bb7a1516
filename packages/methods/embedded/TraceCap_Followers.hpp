// In penalty form the springs cannot be told from the fields' own stiffness. An unknown of v that
// the penalty dominates follows its neighbours instead, and the Galerkin product takes the penalty
// out again:
//
//   y_f = W y_l,   W ~ -A_ff^-1 A_fl.
#pragma once

#include "methods/embedded/TraceCap_Stack.hpp"
#include "system/TraceCap_Balance.hpp"

namespace TraceCap::detail {

/// The unknowns beyond the bulk whose coupling is more than `share` of their diagonal.
std::vector<bool> tiedByPenalty(const System& system, const Balance& balance, const Stack& stack,
                                double share);

/// The entries of W. `A` need hold only the followers' rows.
std::vector<Entry> followerWeights(const Matrix& A, const std::vector<bool>& follows,
                                   GO gatherLimit);

/// Adds the reverse: where v is too stiff to follow, a bulk unknown that the penalty dominates
/// takes the mean of its partners in v. Seen from outside, that only makes v a cell thicker.
void addBulkFollowers(const System& system, const Balance& balance, const Stack& stack, Ties& ties);

}  // namespace TraceCap::detail
