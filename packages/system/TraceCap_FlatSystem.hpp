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

  const Op& matrix() const { return matrix_; }
  Op flattened(const FieldAction& action) const;
  /// D^2, the preconditioner of a list that names none.
  Op jacobi() const;

  const Vector& scaling() const { return scaling_; }
  /// D, but zero in Dirichlet rows.
  Vector freeWeights() const;

  /// Whether the system is symmetric on the unknowns that are not fixed.
  bool isSymmetric() const { return isSymmetric(matrix_); }
  /// Whether a preconditioner is, in all rows.
  bool isSymmetricInverse(const Op& P) const;
  /// Per row, 1 or -1: what makes the system symmetric. Throws, naming `user`, if none do.
  Vector symmetrizingSigns(const std::string& user) const;
  /// Whether a part of some field is held only, or all but only, by its coupling to the others.
  bool hasFloatingPieces() const;
  /// A different level on each piece of each field, in its units, where a weak link ends a piece.
  /// It is zero in the rows of multipliers and Dirichlet conditions.
  Vector levelsOnPieces() const;
  /// The usual D of a field: what one of its values is in the scaled system.
  double fieldUnit(size_t field) const { return fieldUnits_[field]; }

  /// b - A x
  Vector residual(const Vector& b, const Vector& x) const;
  /// Clears what rounding has left of r in Dirichlet rows.
  Vector finishedResidual(const Vector& b, Vector r) const;
  /// Calls visit(i, a_ij, x_j) for each entry.
  void forEachProduct(const Vector& x,
                      const std::function<void(size_t, double, double)>& visit) const;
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
  bool isSymmetric(const Op& A) const;

  std::shared_ptr<const Reading> blocks_;
  std::vector<MapPtr> maps_;
  MapPtr flat_;
  Op matrix_;
  Vector scaling_;
  std::vector<LO> fixedRows_;
  /// Those and the penalty rows, with their diagonals.
  std::vector<std::pair<LO, double>> pinnedRows_;
  std::vector<LO> constraintRows_;
  std::vector<double> fieldUnits_;
};

}  // namespace TraceCap::detail
