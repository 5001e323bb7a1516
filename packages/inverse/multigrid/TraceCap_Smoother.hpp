// Chebyshev smoothing of degree 2, as two Jacobi sweeps with different weights:
//
//   x += w_k D^-1 (b - A x).
//
// Where advection dominates, one sweep with an incomplete factorization takes their place.
#pragma once

#include <optional>

#include "inverse/multigrid/TraceCap_Halo.hpp"
#include "inverse/multigrid/TraceCap_IncompleteLu.hpp"
#include "inverse/multigrid/TraceCap_SlicedMatrix.hpp"

namespace TraceCap::detail {

class Smoother {
 public:
  /// Collective. The halo must outlive it.
  Smoother(const Rows& A, const Halo& halo, bool isAdvected);

  /// False if a diagonal entry is zero, or the values span more than floats can.
  bool isUsable() const { return isUsable_; }
  /// Of D^-1 A, unless it is advected.
  double largestEigenvalue() const { return lambda_; }
  /// What smoothing leaves of a random error of size 1. Collective.
  double amplification() const;

  /// x = 0, then both sweeps. `work` is overwritten.
  void smoothFromZero(const double* b, Halo::Values& x, Halo::Values& work) const;
  /// Both sweeps on x, with the result in y, which may be x's own data.
  void smooth(const double* b, Halo::Values& x, Halo::Values& work, double* y) const;
  /// r = b - A x
  void residual(const double* b, Halo::Values& x, double* r) const;

 private:
  /// Calls use(i, (A x)_i).
  template <class Use>
  void forEachProduct(Halo::Values& x, Use use) const;
  void sweep(double weight, const double* b, Halo::Values& x, double* y) const;
  double estimateLargestEigenvalue() const;

  const Halo& halo_;
  /// The floats hold A / scale_, a power of two.
  double scale_ = 1;
  SlicedMatrix offDiagonal_;
  Array<float> rowSums_;
  Array<float> inverseDiagonal_;
  bool isUsable_ = true;
  double lambda_ = 0;
  std::array<double, 2> weights_{};
  std::optional<IncompleteLu> lu_;
};

}  // namespace TraceCap::detail
