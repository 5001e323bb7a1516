// Functions of a symmetric positive definite pencil (A, M) as Thyra operators:
//
//   U f(Lambda) U^T,   where  A U = M U Lambda,  U^T M U = I.
//
// The discrete Sobolev norms are H(s) = (M U) Lambda^s (M U)^T, so H(0) = M, H(1) = A and
// H(s)^-1 = U Lambda^-s U^T. Construction, every method and every apply are collective.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "TraceCap_Types.hpp"

namespace TraceCap {

namespace detail {
class Calculus;
}

enum class FractionalMethod {
  /// Eigenpairs for small pencils, Rational for the others.
  Auto,
  /// Exact. Rank 0 takes O(n^3) time and 32 n^2 bytes.
  Eigenpairs,
  /// Exact for the pencil with M lumped. O(n^2) time and 8 n^2 bytes on a curve without branches.
  LumpedEigenpairs,
  /// Shifted sparse solves, for positive f. Linear in cost, with no dense matrix.
  Rational
};

struct FractionalOptions {
  FractionalMethod method = FractionalMethod::Eigenpairs;
  /// The relative error that Rational may make in f, below 1. Multigrid solves, beyond
  /// `gatherLimit`, may add twice as much again.
  double tolerance = 0.1;
  /// Rational solves up to this many unknowns directly on rank 0, and more by multigrid.
  GO gatherLimit = 20'000;
};

/// The term weight * H(exponent) of a norm.
struct Power {
  double weight;
  double exponent;
};

using SpectralFunction = std::function<double(double lambda)>;

/// lambda -> 1 / sum(weight * lambda^exponent)
SpectralFunction inverseOfPowers(const std::vector<Power>& norm);

class Pencil {
 public:
  /// \param A  H^1 matrix of the interface, without Dirichlet rows
  /// \param M  its mass matrix, distributed like A
  Pencil(const RCP<const Matrix>& A, const RCP<const Matrix>& M,
         const FractionalOptions& options = {});

  /// U f(Lambda) U^T
  LinearOp function(const SpectralFunction& f) const;

  /// H(s)
  LinearOp norm(double s) const;

  /// (sum weight * H(exponent))^-1
  LinearOp inverseNorm(const std::vector<Power>& norm) const;

  /// Lambda in ascending order, on every rank. Rational has no eigenvalues and throws.
  std::vector<double> eigenvalues() const;

 private:
  RCP<const Map> map_;
  std::shared_ptr<const detail::Calculus> calculus_;
};

}  // namespace TraceCap
