#include "solver/TraceCap_Stopping.hpp"

#include <iomanip>

#include "core/TraceCap_Require.hpp"
#include "solver/TraceCap_Extended.hpp"

namespace TraceCap::detail {
namespace {

/// The error that a field may have, relative to its range, over the tolerance.
constexpr double errorOverTolerance = 1000;
/// The right-hand side is not known better than this.
constexpr double leastTolerance = 1e-15;
/// Fields whose mere rounding leaves more are those of a singular system, whatever their estimates.
constexpr double mostResidual = 1e-2;
/// A preconditioner that needs more is too weak for P r to be trusted unseen.
constexpr double mostStepsPerDigit = 8;

/// An imbalance below the target changes the fields by about as little, and is taken off.
void requireBalanced(const ScaledSystem& system, const Vector& b, double target) {
  const Kernel& kernel = system.anatomy().kernel;
  if (kernel.dimension() == 0) return;
  // A velocity that is prescribed loads the pressure through its columns.
  Vector lifting(b.getMap());
  system.solveDirichletRows(b, lifting);
  Vector load = *productMinus(system.matrix(), lifting, b).getVector(0);
  Vector balanced = copyOf(load);
  const double imbalance = kernel.balance(balanced);
  // The pressure's whole load may be the rounding of the velocity's.
  load.update(-1, balanced, 1);
  if (system.norm(load) <= 100 * leastTolerance * system.norm(balanced)) return;
  require(imbalance <= std::clamp(target, 100 * leastTolerance, fourDigits),
          "TraceCap: the system is singular and has no solution: ", kernel.description(),
          ", and the right-hand side does not balance. Its net load on ", "what is free is ",
          std::setprecision(2), imbalance, " of the whole.\nBalance the ",
          "sources or the loads, or give that part a Dirichlet condition or a reaction term.");
}

/// Iterative refinement, until iterating gains nothing more or stalls. A singular system may have
/// "solutions" so large that rounding explains any residual. Their extended residual stays above
/// `residualGoal`, and they get no verdict.
std::optional<Verdict> refine(Iteration& iteration, const Estimator& estimator, double target,
                              double residualGoal, const Vector& b, Vector& x) {
  constexpr int mostIdleRounds = 3;
  constexpr double deepestReduction = 1e-8;
  const ScaledSystem& system = iteration.system();
  ExtendedVector solution(x);
  // The floor follows the size of x, which may still be far off.
  Sizes floor;
  double sizeOfFloor = 0;
  double leastResidual = HUGE_VAL;
  for (int round = 0, idleRounds = 0;; ++round) {
    const Vector noise = system.roundingOfMatrix(x);
    if (const double size = system.norm(noise);
        floor.empty() || size > 2 * sizeOfFloor || sizeOfFloor > 2 * size) {
      floor = estimator.response(iteration.aside(), noise);
      sizeOfFloor = size;
    }
    const Vector r = solution.residual(system, b);
    Verdict verdict(system, x, estimator.errors(iteration, r), floor, target);
    const double norm = system.norm(r);
    idleRounds += norm < leastResidual / 2 ? 0 : 1;
    leastResidual = std::min(leastResidual, norm);
    const double excess = std::max(verdict.excess(), norm / residualGoal);
    const bool isDone = excess <= 1 && (round > 0 || !verdict.takesAFieldForZero());
    if (isDone || idleRounds == mostIdleRounds || iteration.hasFailed()) {
      return norm <= residualGoal || !verdict.isSuccess() ? std::optional(verdict) : std::nullopt;
    }
    solution.add(iteration.solution(r, std::clamp(0.3 / excess, deepestReduction, 0.1)));
  }
}

}  // namespace

Outcome solveUntilRight(Iteration& iteration, Estimator& estimator, const Demand& demand,
                        const std::function<bool()>& isInDoubt, const Solver::Monitor& monitor,
                        const Vector& b, Vector& x) {
  const ScaledSystem& system = iteration.system();
  const double target = errorOverTolerance * demand.tolerance;
  const double reference = system.referenceNorm(b);
  if (reference == 0) {
    x.putScalar(0);
    monitor(0, 0);
    return {Failure::None, 0, Verdict(system, x, Sizes(system.quantities().size()), {}, target)};
  }
  require(std::isfinite(reference + sizeOf(x)),
          "TraceCap: the right-hand side or the first guess holds NaN or infinity.");
  if (!demand.acceptsImbalance) requireBalanced(system, b, target);
  system.anatomy().kernel.removeFrom(x);
  system.solveDirichletRows(b, x);
  Vector r = sizeOf(x) == 0 ? system.finishedResidual(b, copyOf(b)) : system.residual(b, x);
  const double first = system.norm(r) / reference;

  const auto reduce = [&] {
    iteration.reduce(b, x, r, {demand.tolerance * reference, demand.plainResidual},
                     [&](int step, double norm) { monitor(step, norm / reference); });
    return system.norm(r) / reference;
  };
  Outcome outcome{Failure::Iteration, reduce()};
  if (iteration.hasFailed()) return outcome;

  const int steps = iteration.count();
  const bool isSlow =
      steps > mostStepsPerDigit * std::max(1.0, std::log10(first / outcome.residual));
  const auto probeIsBlind = [&] {
    estimator.probe(iteration.aside());
    return estimator.isBlind();
  };
  if ((isInDoubt() || isSlow) && probeIsBlind()) return {Failure::Blind, outcome.residual};
  if (iteration.ending() == Ending::Converged) {
    outcome.verdict.emplace(
        system, x,
        estimator.errors(iteration, system.withRoundingNoise(r, x), iteration.latitude()), Sizes(),
        target);
  }
  const auto isSuccess = [&] { return outcome.verdict && outcome.verdict->isSuccess(); };
  // Round-off on a diagonal makes a field look negligible. A correction gives it its digits.
  if (!isSuccess() || outcome.verdict->takesAFieldForZero()) {
    if (probeIsBlind()) return {Failure::Blind, outcome.residual};
    const double goal = std::max(target, leastTolerance) * reference;
    outcome.verdict = refine(iteration, estimator, target, goal, b, x);
  }

  if (iteration.count() > steps) {
    r = system.residual(b, x);
    outcome.residual = system.norm(r) / reference;
    monitor(iteration.count(), outcome.residual);
  }
  if (isSuccess() && outcome.residual > std::max(target, mostResidual)) {
    outcome.verdict.reset();
    outcome.failure = Failure::Singular;
  } else if (isSuccess() && outcome.verdict->takesAFieldForZero() &&
             !system.meetsEveryLoad(b, x, std::max(target, fourDigits))) {
    outcome.failure = Failure::Drowned;
  } else if (isSuccess()) {
    const bool isMet = demand.plainResidual == HUGE_VAL || r.norm2() <= demand.plainResidual;
    outcome.failure = isMet ? Failure::None : Failure::PlainResidual;
  } else if (outcome.verdict && outcome.verdict->isLostToRounding()) {
    outcome.failure = Failure::Rounding;
  }
  return outcome;
}

}  // namespace TraceCap::detail
