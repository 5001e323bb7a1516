// The matrix that Embedded's multigrid cycle runs on:
//
//   P^T (the primal rows and columns, in their units, + springs) P,
//
// where P lets tightly coupled unknowns follow others. Those keep their place, as identity rows.
// They lie in the band, where the cycle is neither given nor asked for anything, so P itself is
// never applied.
#pragma once

#include "sparse/TraceCap_Operators.hpp"
#include "sparse/TraceCap_Selection.hpp"
#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {

class Surrogate {
 public:
  /// \param K          the system, with the column map of the anatomy's matrix
  /// \param uncoupled  the same without its penalty; null if that is not known
  /// \param compliances  as for springsOf()
  Surrogate(const Anatomy& anatomy, const MatrixPtr& K, const MatrixPtr& uncoupled,
            const std::vector<bool>& isInBand, const std::vector<double>& compliances,
            GO gatherLimit);

  /// Some of its rows and columns. They are chosen from the system's, and lie in the cycle.
  MatrixPtr block(const Selection& rows, const Selection& columns) const;
  const Selection& cycle() const { return cycle_; }
  MatrixPtr matrix() const { return block(cycle_, cycle_); }

  /// An inverse of matrix() on the system's vectors. It also solves the fixed rows.
  Op onSystem(const Op& inverse) const;

 private:
  const Anatomy& anatomy_;
  Selection cycle_;
  /// Its terms: the system's own entries, the few others, and the identity rows.
  Placed own_;
  MatrixPtr few_;
  MatrixPtr alone_;
  /// Per row: whether it is no identity row.
  std::vector<bool> isFree_;
};

}  // namespace TraceCap::detail
