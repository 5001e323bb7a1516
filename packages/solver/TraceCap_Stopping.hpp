// The stopping rule: iterate until the residual is small, then correct x until each field is right.
#pragma once

#include "solver/TraceCap_Verdict.hpp"

namespace TraceCap::detail {

struct Demand {
  double tolerance;
  /// A further bound on |b - A x|, in the application's own units.
  double plainResidual = HUGE_VAL;
  /// See Solver::acceptImbalance().
  bool acceptsImbalance = false;
};

enum class Failure { None, Iteration, Blind, Singular, Drowned, Rounding, PlainResidual };

struct Outcome {
  Failure failure = Failure::None;
  /// |D r|, relative.
  double residual = 0;
  /// Empty if the residual stayed large, or says nothing.
  std::optional<Verdict> verdict{};
};

/// Solves A x = b, from the x that is given.
/// \param isInDoubt  asked once the residual is small: whether P must be probed in any case
Outcome solveUntilRight(Iteration& iteration, Estimator& estimator, const Demand& demand,
                        const std::function<bool()>& isInDoubt, const Solver::Monitor& monitor,
                        const Vector& b, Vector& x);

}  // namespace TraceCap::detail
