// A block system on flat vectors, which stack each rank's rows of all fields, with the scaling D
// that TraceCap_Solver.hpp defines.
#pragma once

#include "system/TraceCap_Reading.hpp"

namespace TraceCap::detail {

class FlatSystem {
 public:
  explicit FlatSystem(std::shared_ptr<const Reading> system);

  const Reading& blocks() const { return *blocks_; }
  int fieldCount() const { return blocks_->fieldCount(); }

  /// The system. After makeSymmetric() its constraint rows may be negated.
  const Op& matrix() const { return matrix_; }
  Op flattened(const FieldAction& action) const;
  /// D^2, the preconditioner of a list that names none.
  Op jacobi() const;

  const Vector& scaling() const { return scaling_; }
  /// D, but zero in Dirichlet rows.
  Vector freeWeights() const;

  /// Whether matrix() is symmetric on the unknowns that are not fixed.
  bool isSymmetric() const;
  /// Whether a preconditioner is, in all rows.
  bool isSymmetricInverse(const Op& P) const;
  /// Negates the constraint rows if that is what symmetry takes; else throws, naming `user`.
  void makeSymmetric(const std::string& user);

  /// b - A x, with the row signs of matrix().
  Vector residual(const Vector& b, const Vector& x) const;
  /// The same, summed in extended precision.
  Vector preciseResidual(const Vector& b, const Vector& x) const;
  /// Undoes those signs.
  Vector withSignsAsGiven(const Vector& r) const;
  /// |D r|
  double norm(const Vector& r) const;
  /// The smaller of |D b| and the residual left once the Dirichlet rows are solved, unless zero.
  double referenceNorm(const Vector& b) const;
  /// The |D r| that rounding x to double precision may cause: eps |D (|A| |x|)|.
  double roundingLevel(const Vector& x) const;
  /// A residual such as the rounding of A and x causes.
  Vector roundingNoise(const Vector& x) const;
  void solveFixedRows(const Vector& b, Vector& x) const;

  /// Views of each field's rows.
  Fields split(const MultiVector& x) const;
  /// From and to one column of the application's.
  Vector stack(const Fields& user) const;
  void unstack(const Vector& x, Fields& user) const;

 private:
  Vector finishedResidual(const Vector& b, Vector r) const;

  std::shared_ptr<const Reading> blocks_;
  std::vector<MapPtr> maps_;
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
