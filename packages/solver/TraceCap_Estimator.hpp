// Each field's largest error, from a residual r. The first estimate is
//
//   |z| + |D^2 (r - A z)|,   z = P r,
//
// whose second term adds what a block diagonal or triangular P does not pass between the fields.
//
// That misses any error to which P is blind, such as the level of a floating piece. A probe looks
// for those where the answer is known: it solves A y = 0 from a different level on each piece, so
// that y is its own error. If the steps y -= P A y shrink it, P is trusted. Otherwise Krylov passes
// go on until y has vanished, and the largest |y| / |D A y| on the way tells how much error can
// hide behind a residual.
#pragma once

#include "solver/TraceCap_Iteration.hpp"

namespace TraceCap::detail {

/// For one operator and its preconditioner, so that all their solves share one probe.
class Estimator {
 public:
  /// Does nothing after the first call that reaches a conclusion.
  void probe(Iteration iteration);
  /// Whether the probe did not vanish, so that no residual says anything about the error.
  bool isBlind() const { return trust_ == Trust::None; }

  /// Constraints that nearly depend on each other move the primal rows far, for the least residual.
  /// P leaves those out, so errors() then also solves for a few digits of A^-1 r.
  bool hasDependentConstraints = false;

  /// Of A^-1 r, with one application of P.
  Sizes errors(const Iteration& iteration, const Vector& r,
               Latitude latitude = Latitude::Doubles) const;
  /// Of A^-1 r, by a solve unless P is known to be good.
  Sizes response(Iteration iteration, const Vector& r) const;

 private:
  enum class Trust { Untested, Preconditioner, Residual, None };

  bool shrinksProbe(const Iteration& iteration);
  bool solvesProbe(Iteration& iteration);

  Trust trust_ = Trust::Untested;
  /// The share of an error that one step with P leaves.
  double contraction_ = 0;
  /// The errors per unit of |D r|. Empty unless only the residual is trusted.
  Sizes hidden_;
};

}  // namespace TraceCap::detail
