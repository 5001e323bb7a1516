#include "solver/TraceCap_Estimator.hpp"

#include "core/TraceCap_Timer.hpp"
#include "solver/TraceCap_Extended.hpp"
#include "solver/TraceCap_Probe.hpp"

namespace TraceCap::detail {
namespace {

/// The true error may exceed the estimate by these factors: where P halves the residual, as a close
/// inverse does, and where it does not.
constexpr double sharpMargin = 2;
constexpr double roughMargin = 4;

/// What is left of a probe that has vanished. It starts at 1.
constexpr double vanished = 0.05;
/// Each Krylov pass of a side calculation reduces its residual by this.
constexpr double passReduction = 1e-3;
/// They then have gone through all the digits of an ExtendedVector.
constexpr int mostPasses = 10;

void raiseTo(Sizes& sizes, double factor, const Sizes& others) {
  for (size_t k = 0; k < others.size(); ++k) sizes[k] = std::max(sizes[k], factor * others[k]);
}

/// What rounding has put into r has no solution. It ends the pass early, and moves only the dual
/// rows.
Sizes primalResponse(Iteration iteration, const Vector& r) {
  const Anatomy& a = iteration.system().anatomy();
  std::vector<double> e = valuesOf(iteration.solution(r, passReduction));
  for (LO i = 0; i < a.rowCount(); ++i) e[i] *= a.isPrimal(i) ? 1 : 0;
  return iteration.system().quantities().sizes(vectorOf(r.getMap(), e));
}

}  // namespace

void Estimator::probe(Iteration iteration) {
  if (trust_ != Trust::Untested && trust_ != Trust::None) return;
  const ScopedTimer timer("Solver::probe");
  // The step for a flow is triangular, and shrinks nothing by itself.
  trust_ = !iteration.system().anatomy().isFlow() && shrinksProbe(iteration) ? Trust::Preconditioner
           : solvesProbe(iteration)                                          ? Trust::Residual
                                                                             : Trust::None;
}

bool Estimator::shrinksProbe(const Iteration& iteration) {
  // The first step may overshoot, so the rate is that of a later one.
  constexpr int mostSteps = 4;
  constexpr double slowestRate = 0.7;
  constexpr double clearlyShrunk = 0.3;
  Probe probe(iteration.system().anatomy());
  double before = 1;
  for (int step = 1; step <= mostSteps; ++step) {
    probe.y.update(
        -1,
        product(iteration.preconditioner(), product(iteration.system().balancedMatrix(), probe.y)),
        1);
    const double left = probe.left();
    if (step > 1 && !(left <= slowestRate * before)) return false;
    if (left <= (step > 1 ? clearlyShrunk : vanished)) {
      contraction_ = left / before;
      return true;
    }
    before = left;
  }
  return false;
}

bool Estimator::solvesProbe(Iteration& iteration) {
  const ScaledSystem& system = iteration.system();
  const Probe probe(system.anatomy());
  ExtendedVector y(probe.y);
  const Vector zero(probe.y.getMap());
  Vector r = y.residual(system, zero);
  hidden_.assign(system.quantities().size(), 0);
  // An error that a pass has left alone may have lasted until the very end of the next one.
  Sizes lasting = system.quantities().sizes(probe.y);
  double before = 1;
  for (int pass = 0; pass < mostPasses && !iteration.hasFailed(); ++pass) {
    // The first pass is short: for a sound P it is the last, and its depth enters the estimates.
    const double reduction = pass == 0 ? 10 * passReduction : passReduction;
    const double aim = reduction * system.norm(r);
    y.add(iteration.solution(r, reduction));
    r = y.residual(system, zero);
    const Sizes sizes = system.quantities().sizes(probe.y);
    const double left = probe.left();
    if (aim == 0) return left <= vanished;
    raiseTo(lasting, 1, sizes);
    raiseTo(hidden_, 1 / std::max(system.norm(r), aim), lasting);
    if (left <= vanished) return true;
    lasting = left > before / 2 ? sizes : Sizes(sizes.size());
    before = left;
  }
  return false;
}

Sizes Estimator::errors(const Iteration& iteration, const Vector& r, Latitude latitude) const {
  const ScaledSystem& system = iteration.system();
  const double norm = system.norm(r);
  Vector z = unsetVector(r.getMap());
  precondition(iteration.preconditioner(), r, z, latitude);
  const Vector rest = system.residual(r, z);
  const double margin =
      std::max(system.norm(rest) <= norm / 2 ? sharpMargin : roughMargin, 1 / (1 - contraction_));

  Sizes errors = system.quantities().sizes(z);
  system.jacobi()->apply(rest, z);
  const Sizes passedOn = system.quantities().sizes(z);
  for (size_t k = 0; k < errors.size(); ++k) errors[k] = margin * (errors[k] + passedOn[k]);
  raiseTo(errors, norm, hidden_);
  if (hasDependentConstraints) raiseTo(errors, 1, primalResponse(iteration.aside(), r));
  return errors;
}

Sizes Estimator::response(Iteration iteration, const Vector& r) const {
  const ScaledSystem& system = iteration.system();
  Vector e(r.getMap());
  if (trust_ == Trust::Preconditioner) {
    // The second step removes what rounding in the first has put into the multiplier.
    for (int step = 0; step < 2; ++step) {
      e.update(1, product(iteration.preconditioner(), ExtendedVector(e).residual(system, r)), 1);
    }
    return system.quantities().sizes(e);
  }
  ExtendedVector solution(e);
  Vector rest = r;
  Sizes sizes;
  for (int pass = 0; pass < mostPasses && !iteration.hasFailed(); ++pass) {
    solution.add(iteration.solution(rest, passReduction));
    rest = solution.residual(system, r);
    const Sizes found = system.quantities().sizes(e);
    sizes = found;
    raiseTo(sizes, 1, errors(iteration, rest));
    if (sizes == found) break;
  }
  return sizes;
}

}  // namespace TraceCap::detail
