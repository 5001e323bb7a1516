// Chebyshev smoothing of degree 2, as two Jacobi sweeps with different weights:
//
//   x += w_k D^-1 (b - A x).
//
// D is the diagonal, raised where needed to half the row's size. No eigenvalue of D^-1 A then
// exceeds 2, and none has to be estimated. Where advection dominates, one sweep with an incomplete
// factorization takes their place.
#pragma once

#include <optional>

#include "inverse/multigrid/TraceCap_IncompleteLu.hpp"
#include "inverse/multigrid/TraceCap_Pipeline.hpp"

namespace TraceCap::detail {

/// Padded, with room for the ghosts.
template <class Real>
struct LevelVectors {
  Array<Real> b;
  Array<Real> x;
  Array<Real> work;
};

/// Real is float or double. Each function does its own sweeps in one pass with those that it is
/// given.
class Smoother {
 public:
  /// The matrix and the halo must outlive it.
  Smoother(const SlicedMatrix& matrix, const Halo& halo, std::optional<IncompleteLu> lu);

  const Pipeline& pipeline() const { return pipeline_; }
  const float* inverseDiagonal() const { return inverseDiagonal_.data(); }

  /// Runs `before`, smooths from x = 0, and runs `after`.
  template <class Real>
  void smoothFromZero(const Sweeps& before, LevelVectors<Real>& v, const Sweeps& after) const;
  /// The same from the x that is given.
  template <class Real>
  void smooth(const Sweeps& before, LevelVectors<Real>& v, const Sweeps& after) const;
  /// work = b - A x
  template <class Real>
  Sweep residual(LevelVectors<Real>& v) const;

  /// What smoothing leaves of a random error of size 1. Collective.
  double amplification() const;

 private:
  /// y = x + weight D^-1 (b - A x)
  template <class Real>
  Sweep jacobi(double weight, const Real* b, Real* x, Real* y) const;

  const SlicedMatrix& matrix_;
  const Halo& halo_;
  Pipeline pipeline_;
  Array<float> inverseDiagonal_;
  std::optional<IncompleteLu> lu_;
};

}  // namespace TraceCap::detail
