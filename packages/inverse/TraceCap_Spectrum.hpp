// Eigenvalues of a preconditioned operator:
//
//   P A x = lambda x,   with A symmetric and P symmetric positive definite.
//
// They are real, because A P is self-adjoint in the inner product of P. All calls are collective.
#pragma once

#include <algorithm>
#include <vector>

#include "TraceCap_Types.hpp"

namespace TraceCap {

struct SpectralBounds {
  double lowest;
  double highest;
  double minAbs;
  /// False if the iteration ran out of steps: the true spectrum is then wider.
  bool settled;

  double maxAbs() const { return std::max(-lowest, highest); }
  double conditionNumber() const { return maxAbs() / minAbs; }
};

/// Of eigenvalues in ascending order.
SpectralBounds boundsOf(const std::vector<double>& values);

/// Which estimates must settle. The eigenvalue nearest zero takes many more steps than the ends.
enum class Wanted { Highest, Ends, EndsAndMinAbs };

/// Estimates from inside, by Anasazi's Krylov-Schur iteration on the Krylov space of `start`.
/// It stops once a quarter more steps change the wanted values by less than `tolerance`.
SpectralBounds extremeEigenvalues(const RCP<const Operator>& A, const RCP<const Operator>& P,
                                  const Vector& start, Wanted wanted, double tolerance);

/// All eigenvalues, ascending, for the unknowns at which `keep` is not zero. Rank 0 solves a dense
/// problem, in O(n^3) time and 16 n^2 bytes.
std::vector<double> allEigenvalues(const Operator& A, const Operator& P, const Vector& keep);

}  // namespace TraceCap
