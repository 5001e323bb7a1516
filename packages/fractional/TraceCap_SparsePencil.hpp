// A pencil (A, M) known through sparse solves alone.
#pragma once

#include <optional>

#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::detail {

inline constexpr const char* indefiniteStiffness =
    "the interface stiffness matrix is indefinite, and the fractional norm needs a positive "
    "definite one.\nLikely cause: a negative reaction term. The factorized W-cap allows that.";

/// Gives an inverse whose relative error in the matrix's norm is at most `tolerance`.
using InverseBuilder = std::function<Op(const MatrixPtr& matrix, double tolerance)>;

/// A direct solve up to `gatherLimit` unknowns; beyond, distributed multigrid.
Op interfaceInverse(const MatrixPtr& matrix, double tolerance, GO gatherLimit);

/// A direct solve up to `gatherLimit` unknowns; beyond, a distributed Chebyshev iteration.
Op massInverse(const MatrixPtr& M, double tolerance, GO gatherLimit);

/// These throw unless the matrix is symmetric and shows no sign of being singular or indefinite.
void requireMassMatrix(const MatrixPtr& M, const std::string& name);
void requireStiffnessMatrix(const Matrix& A, const std::string& name);

/// The sum of q^T B q over the columns q of x.
double summedEnergy(const Op& B, const MultiVector& x);

struct Interval {
  double lowest;
  double highest;
};

class SparsePencil {
 public:
  /// The accuracy of solves that only estimate.
  static constexpr double roughly = 0.05;

  /// \param noise  random values, one per local row, from which all estimates start
  SparsePencil(MatrixPtr A, MatrixPtr M, Op invM, InverseBuilder invert, std::vector<double> noise);

  const MatrixPtr& stiffness() const { return A_; }
  const MatrixPtr& mass() const { return M_; }

  /// (A + shift M)^-1 = U (Lambda + shift)^-1 U^T
  Op resolvent(double shift, double tolerance) const;

  /// Holds all eigenvalues, with a margin.
  const Interval& spectrum() const;

  /// Independent random vectors made of the eigenvectors near `lambda`. Their q^T M q sum to 1.
  MultiVector wavesNear(double lambda, int count) const;

 private:
  MultiVector whiteNoise(int count) const;

  MatrixPtr A_;
  MatrixPtr M_;
  Op invM_;
  InverseBuilder invert_;
  std::vector<double> noise_;
  mutable std::optional<Interval> spectrum_;
};

}  // namespace TraceCap::detail
