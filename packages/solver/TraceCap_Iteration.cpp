#include "solver/TraceCap_Iteration.hpp"

#include "core/TraceCap_Require.hpp"
#include "solver/TraceCap_ConstrainedCg.hpp"
#include "solver/TraceCap_FieldErrors.hpp"

namespace TraceCap::detail {
namespace {

/// The error that a field may have, relative to its range, over the tolerance.
constexpr double errorOverTolerance = 1000;

class Iteration {
 public:
  Iteration(const FlatSystem& system, const Op& P, const Krylov& krylov)
      : system_(system), P_(P), krylov_(krylov) {}

  /// Until |D r| <= tolerance * reference, for the r = b - A x that is given and kept up to date.
  Outcome reduce(const Vector& b, Vector& x, Vector& r, double reference, double tolerance,
                 const Solver::Monitor& monitor);

  /// Until each field's error is within `target` of its range, or as small as rounding allows.
  void refine(const Vector& b, Vector& x, const Vector& r, double target, Outcome& outcome);

 private:
  /// Iterative refinement, whose corrections measure the error.
  FieldErrors correct(const Vector& b, Vector& x, const Sizes& estimates, double target);
  /// Adds A^-1 r to x, and returns its sizes. If the solve fails, they are no less than the
  /// estimate.
  Sizes addSolution(const Vector& r, double reduction, Vector& x);

  const FlatSystem& system_;
  const Op& P_;
  const Krylov& krylov_;
  int iterations_ = 0;
};

/// Rounding explains the residual, and the tolerance is out of its reach. A singular system also
/// has a solution so large that rounding explains any residual, hence the bounds.
bool isAtRoundingLevel(const Outcome& now, double previous, double tolerance) {
  return now.residual <= std::min(now.roundingLevel, 1e-3) && now.roundingLevel < 1e-2 &&
         (now.residual > 10 * tolerance || now.residual > previous / 2);
}

Outcome Iteration::reduce(const Vector& b, Vector& x, Vector& r, double reference, double tolerance,
                          const Solver::Monitor& monitor) {
  Outcome now;
  now.residual = system_.norm(r) / reference;
  monitor(iterations_, now.residual);
  // CG is the pass before the first, and only in the solve for x itself.
  for (int passes = iterations_ == 0 && krylov_.triesCg() ? -1 : 0;
       now.ending == Ending::Converged && !(now.residual <= tolerance); ++passes) {
    if (iterations_ >= krylov_.iterationLimit()) {
      now.ending = Ending::IterationLimit;
      break;
    }
    const double previous = now.residual;
    const double reduction = std::max(tolerance, now.roundingLevel / 2) / previous;
    const Krylov::Goal goal{passes, std::min(reduction, 0.5),
                            krylov_.iterationLimit() - iterations_};
    const auto listen = [&](int step, double factor) {
      monitor(iterations_ + step, previous * factor);
    };
    const Krylov::Pass pass = passes < 0 ? constrainedCg(system_, P_, r, goal, listen)
                                         : krylov_.correct(system_, P_, r, goal, listen);
    iterations_ += pass.iterations;
    if (std::isfinite(pass.correction.norm1())) x.update(1, pass.correction, 1);
    r = system_.residual(b, x);
    now.residual = system_.norm(r) / reference;
    monitor(iterations_, now.residual);
    if (now.residual <= tolerance) break;

    now.roundingLevel = system_.roundingLevel(x) / reference;
    // On a very stiff interface the first pass gets u and v right, but the rounding error in A v
    // goes into p, and may leave the bulk's rows worse off than before. The next pass mends that.
    const bool falls = (passes <= 0 && std::isfinite(now.residual)) ||
                       now.residual < (pass.claimsConvergence ? 0.7 : 0.99) * previous;
    if (isAtRoundingLevel(now, previous, tolerance)) {
      now.ending = Ending::Rounding;
    } else if (!pass.breakdown.empty() && !(now.residual < previous / 2)) {
      now.ending = Ending::Breakdown;
      now.breakdown = pass.breakdown;
    } else if (!falls && iterations_ < krylov_.iterationLimit()) {
      now.ending = Ending::Stagnation;
    }
  }
  now.iterations = iterations_;
  return now;
}

Sizes Iteration::addSolution(const Vector& r, double reduction, Vector& x) {
  Vector e(r.getMap());
  Vector rest(r, Teuchos::Copy);
  const double size = system_.norm(r);
  const Ending ending =
      size == 0 ? Ending::Converged
                : reduce(system_.withSignsAsGiven(r), e, rest, size, reduction, [](int, double) {
                  }).ending;
  x.update(1, e, 1);
  Sizes sizes = largestPerField(system_, e);
  if (ending == Ending::Converged || ending == Ending::Rounding) return sizes;
  const Sizes missed = estimatedErrors(system_, P_, rest).errors;
  for (size_t k = 0; k < sizes.size(); ++k) sizes[k] += missed[k];
  return sizes;
}

void Iteration::refine(const Vector& b, Vector& x, const Vector& r, double target,
                       Outcome& outcome) {
  // The noise makes the estimate include what the rounding of the data does to the solution.
  Vector noisy = system_.roundingNoise(x);
  noisy.update(1, r, 1);
  const Sizes estimates = estimatedErrors(system_, P_, noisy).errors;
  FieldErrors errors(system_, x, estimates, target);
  if (!errors.areWithinTarget()) errors = correct(b, x, estimates, target);
  outcome.iterations = iterations_;
  outcome.fields = errors.report();
  outcome.areFieldsRight = errors.areRight();
  // The floor is one sample of the noise, so corrections may settle somewhat above it.
  const bool isAtLimit = iterations_ >= krylov_.iterationLimit();
  if (isAtLimit ? !errors.areWithinTarget() : !errors.areWithinReach(100)) {
    outcome.ending = isAtLimit ? Ending::IterationLimit : Ending::FieldError;
  }
}

FieldErrors Iteration::correct(const Vector& b, Vector& x, const Sizes& estimates, double target) {
  // Each solve must get past the rows that dominate the residual.
  const Vector noise = system_.roundingNoise(x);
  const double reduction = std::clamp(1e-2 * smallestShare(system_, noise), 1e-10, 1e-2);
  auto [floor, isSharp] = estimatedErrors(system_, P_, noise);
  if (FieldErrors now(system_, x, estimates, target, floor); now.areWithinTargetOrConstant()) {
    return now;
  }
  if (!isSharp && !FieldErrors(system_, x, floor, target).areWithinTarget()) {
    Vector response(x.getMap());
    floor = addSolution(noise, reduction, response);
  }
  double previous = HUGE_VAL;
  Vector r = system_.preciseResidual(b, x);
  for (int idleRounds = 0;;) {
    FieldErrors before(system_, x, addSolution(r, reduction, x), target, floor);
    idleRounds += before.excess() > previous / 2 ? 1 : 0;
    previous = std::min(previous, before.excess());
    if (before.excess() <= 1 || idleRounds == 2 || iterations_ >= krylov_.iterationLimit()) {
      return before;
    }
    r = system_.preciseResidual(b, x);
    if (!isSharp) continue;
    FieldErrors after(system_, x, estimatedErrors(system_, P_, r).errors, target, floor);
    if (after.areWithinReach(0.1)) return after;
  }
}

}  // namespace

Outcome iterate(const FlatSystem& system, const Op& P, const Krylov& krylov,
                const Solver::Monitor& monitor, const Vector& b, Vector& x) {
  const double reference = system.referenceNorm(b);
  if (reference == 0) {
    x.putScalar(0);
    monitor(0, 0);
    return {Ending::Converged, 0, 0, 0, "", std::vector<SolveResult::Field>(system.fieldCount())};
  }
  system.solveFixedRows(b, x);
  Vector r =
      x.norm1() == 0 ? system.withSignsAsGiven(Vector(b, Teuchos::Copy)) : system.residual(b, x);
  require(std::isfinite(system.norm(r) / reference),
          "TraceCap: the right-hand side or the first guess holds NaN or infinity.");

  Iteration iteration(system, P, krylov);
  Outcome outcome = iteration.reduce(b, x, r, reference, krylov.tolerance(), monitor);
  if (outcome.ending != Ending::Converged && outcome.ending != Ending::Rounding) return outcome;

  const int before = outcome.iterations;
  iteration.refine(b, x, r, errorOverTolerance * krylov.tolerance(), outcome);
  if (outcome.iterations == before) return outcome;
  outcome.residual = system.norm(system.residual(b, x)) / reference;
  monitor(outcome.iterations, outcome.residual);
  if (outcome.ending == Ending::Converged && !(outcome.residual <= krylov.tolerance())) {
    outcome.ending = Ending::Rounding;
    outcome.roundingLevel = std::max(outcome.residual, system.roundingLevel(x) / reference);
  }
  return outcome;
}

}  // namespace TraceCap::detail
