// A block system on flat vectors, which stack each rank's rows of all fields, with the scaling D
// that TraceCap_Solver.hpp defines.
#pragma once

#include "detail/TraceCap_BlockMatrix.hpp"

namespace TraceCap::detail {

class FlatSystem {
 public:
  explicit FlatSystem(const LinearOp& op);

  /// The system. After makeSymmetric() its constraint rows may be negated.
  const Op& matrix() const { return matrix_; }
  /// A Thyra operator on the same fields.
  Op flattened(const LinearOp& op) const;
  /// D^2, the preconditioner of a list that names none.
  Op jacobi() const;

  const Vector& scaling() const { return scaling_; }
  /// D, but zero in Dirichlet rows.
  Vector freeWeights() const;

  /// Whether matrix() is symmetric on the unknowns that are not fixed.
  bool isSymmetric() const;
  /// Negates the constraint rows if that is what symmetry takes; else throws, naming `user`.
  void makeSymmetric(const std::string& user);

  /// b - A x, with the row signs of matrix().
  Vector residual(const Vector& b, const Vector& x) const;
  /// |D r|
  double norm(const Vector& r) const;
  /// The smaller of |D b| and the residual left once the Dirichlet rows are solved, unless zero.
  double referenceNorm(const Vector& b) const;
  /// The |D r| that rounding x to double precision may cause: eps |D (|A| |x|)|.
  double roundingLevel(const Vector& x) const;
  void solveFixedRows(const Vector& b, Vector& x) const;

  /// Views of each field's rows.
  Fields split(const MultiVector& x) const;
  Vector stack(const Fields& fields, size_t column) const;
  void unstack(const Vector& x, Fields& fields, size_t column) const;
  void requireMatching(const Fields& b, const Fields& x) const;

 private:
  std::vector<MapPtr> maps_;
  std::vector<std::vector<MatrixPtr>> blocks_;
  MapPtr flat_;
  Op asGiven_;
  Op matrix_;
  Vector scaling_;
  std::vector<LO> fixedRows_;
  /// Those and the penalty rows, with their diagonals.
  std::vector<std::pair<LO, double>> pinnedRows_;
  std::vector<LO> constraintRows_;
  /// Null unless the constraint rows are negated.
  Op signs_;
};

}  // namespace TraceCap::detail
