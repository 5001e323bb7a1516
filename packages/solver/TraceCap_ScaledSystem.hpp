// A system as the stopping rule measures it: on stacked vectors, in the scaling D that
// TraceCap_Solver.hpp defines, and without the motions that it leaves free.
#pragma once

#include "solver/TraceCap_Quantities.hpp"
#include "sparse/TraceCap_RowProducts.hpp"
#include "system/TraceCap_Reading.hpp"

namespace TraceCap::detail {

class ScaledSystem {
 public:
  explicit ScaledSystem(std::shared_ptr<const Reading> system);

  const Reading& reading() const { return *reading_; }
  const Anatomy& anatomy() const { return reading_->anatomy(); }
  int fieldCount() const { return reading_->fieldCount(); }
  const Quantities& quantities() const { return quantities_; }

  const MatrixPtr& matrix() const { return anatomy().matrix; }
  const RowProducts& products() const { return products_; }
  /// The matrix, less any load on the free motions, which need not be known exactly.
  Op balancedMatrix() const;
  /// Whether any weight on this rank is not 1.
  bool isWeighted() const { return isWeighted_; }
  const Vector& scaling() const { return scaling_; }
  /// D, but zero in fixed rows.
  Vector freeWeights() const;
  /// The inverse of the diagonal that D scales to 1: the preconditioner of a list that names none.
  Op jacobi() const;
  /// Per row, 1 or -1: what makes the system symmetric. Throws, naming `user`, if none do.
  Vector symmetrizingSigns(const std::string& user) const;

  /// b - A x
  Vector residual(const Vector& b, const Vector& x) const;
  /// Clears of r what no iteration can change: the rounding of Dirichlet rows, and any load on the
  /// free motions.
  Vector finishedResidual(const Vector& b, Vector r) const;
  /// |D r|
  double norm(const Vector& r) const;
  /// The smaller of |D b| and the residual left once the Dirichlet rows are solved, unless zero.
  double referenceNorm(const Vector& b) const;
  void solveDirichletRows(const Vector& b, Vector& x) const;

  /// The |D r| that rounding x to double precision may cause: eps |D (|A| |x|)|.
  double roundingLevel(const Vector& x) const { return norm(roundingOfRows(x)); }
  /// Whether each field's equations that have a load hold to this share of it, or to rounding.
  bool meetsEveryLoad(const Vector& b, const Vector& x, double share) const;
  /// r, and a residual such as the rounding of A and x may cause.
  Vector withRoundingNoise(const Vector& r, const Vector& x) const;
  /// That of A alone. It is sharper, since a row that should sum to zero shows what it has lost.
  Vector roundingOfMatrix(const Vector& x) const;

 private:
  Vector roundingOfRows(const Vector& x) const;

  std::shared_ptr<const Reading> reading_;
  RowProducts products_;
  bool isWeighted_ = false;
  Vector scaling_;
  Quantities quantities_;
};

}  // namespace TraceCap::detail
