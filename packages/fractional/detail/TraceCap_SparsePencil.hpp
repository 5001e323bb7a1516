// A pencil (A, M) known through sparse solves alone.
#pragma once

#include <optional>

#include "detail/TraceCap_Operators.hpp"

namespace TraceCap::detail {

/// Gives an inverse whose relative error in the matrix's norm is at most `tolerance`.
using InverseBuilder = std::function<Op(const MatrixPtr& matrix, double tolerance)>;

/// A direct solve up to `gatherLimit` unknowns; beyond, distributed multigrid.
Op interfaceInverse(const MatrixPtr& matrix, double tolerance, GO gatherLimit);

/// A direct solve up to `gatherLimit` unknowns; beyond, a distributed Chebyshev iteration.
Op massInverse(const MatrixPtr& M, double tolerance, GO gatherLimit);

/// These throw unless the matrix is symmetric and shows no sign of being singular or indefinite.
void requireMassMatrix(const MatrixPtr& M, const std::string& name);
void requireStiffnessMatrix(const Matrix& A, const std::string& name);

struct Interval {
  double lowest;
  double highest;
};

class SparsePencil {
 public:
  /// The accuracy of solves that only estimate.
  static constexpr double roughly = 0.05;

  /// \param noise  random values, one per local row, from which all estimates start
  SparsePencil(MatrixPtr A, MatrixPtr M, Op invM, InverseBuilder invert,
               const std::vector<double>& noise);

  const MatrixPtr& stiffness() const { return A_; }
  const MatrixPtr& mass() const { return M_; }

  /// (A + shift M)^-1 = U (Lambda + shift)^-1 U^T
  Op resolvent(double shift, double tolerance) const;

  /// Holds all eigenvalues, with a margin.
  const Interval& spectrum() const;

  /// A vector with q^T M q = 1 made of the eigenvectors near `lambda`.
  Vector waveNear(double lambda) const;

 private:
  MatrixPtr A_;
  MatrixPtr M_;
  Op invM_;
  InverseBuilder invert_;
  Vector whiteNoise_;
  mutable std::optional<Interval> spectrum_;
};

}  // namespace TraceCap::detail
