// The matrix that Embedded's multigrid cycle runs on:
//
//   P^T (the fields' own blocks + springs) P,
//
// where P lets tightly coupled unknowns follow others. Those keep their place, as identity rows.
// With a vector-valued bulk the other fields are left out: their stiffness only harms the cycle.
#pragma once

#include "inverse/TraceCap_Band.hpp"
#include "methods/embedded/TraceCap_Stack.hpp"
#include "system/TraceCap_Balance.hpp"

namespace TraceCap::detail {

class Surrogate {
 public:
  Surrogate(const System& system, const Balance& balance, GO gatherLimit);

  const MatrixPtr& matrix() const { return matrix_; }
  Hints hints() const;
  bool holds(int field) const { return kept_.offsets[field] >= 0; }

  /// P inverse P^T on the system's fields, with their Dirichlet rows solved.
  FieldAction onFields(const Op& inverse) const;

 private:
  /// The balanced blocks: what touches no follower on the kept fields, and the rest on all.
  std::pair<std::vector<Placed>, std::vector<Entry>> split(const std::vector<Term>& terms,
                                                           const std::vector<bool>& follows) const;
  void reduce(std::vector<Placed> untouched, const Matrix& touched, const Ties& ties);

  const System& system_;
  const Balance& balance_;
  Stack all_;
  /// A first part of all_.
  Stack kept_;
  std::vector<double> diagonal_;
  MatrixPtr matrix_;
  /// The followers among the kept unknowns, and their rows of P.
  std::vector<LO> followers_;
  MatrixPtr W_;
};

}  // namespace TraceCap::detail
