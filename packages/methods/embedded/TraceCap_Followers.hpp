// In penalty form the springs cannot be told from the fields' own stiffness. An unknown of the
// lesser field that the penalty dominates follows its neighbours instead, and the Galerkin product
// takes the penalty out again:
//
//   y_f = W y_l,   W ~ -A_ff^-1 A_fl.
//
// Where that field is too stiff to follow, a bulk unknown that the penalty dominates takes the mean
// of its partners. Seen from outside, that only makes the interface a cell thicker.
#pragma once

#include "methods/embedded/TraceCap_Ties.hpp"

namespace TraceCap::detail {

class Followers {
 public:
  explicit Followers(const Anatomy& anatomy);
  /// None, among so many rows.
  explicit Followers(LO rows) : ties_{std::vector<bool>(rows)}, isTied_(rows), isInvolved_(rows) {}

  /// All followers, but only the weights of the bulk's.
  const Ties& ties() const { return ties_; }
  /// Per row: whether it follows, or may lead.
  const std::vector<bool>& isInvolved() const { return isInvolved_; }
  /// Adds the others' weights. `A` need hold only the followers' rows.
  void addWeights(const Matrix& A, const std::vector<bool>& isInCycle, GO gatherLimit,
                  Ties& ties) const;

 private:
  void addBulkFollowers(const Anatomy& anatomy);

  Ties ties_;
  /// The followers in the lesser field.
  std::vector<bool> isTied_;
  std::vector<bool> isInvolved_;
};

}  // namespace TraceCap::detail
