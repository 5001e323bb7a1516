#include "solver/TraceCap_Iteration.hpp"
#include "solver/TraceCap_FlexibleGmres.hpp"

#include <cfloat>

namespace TraceCap::detail {
namespace {

/// A pass must lower the residual to this share of what it was; further if it claims to have
/// converged, since repeating it would then only repeat the claim.
constexpr double leastProgress = 0.99;
constexpr double leastClaimedProgress = 0.7;
/// For the multigrid to go on with steps of its own.
constexpr double leastOwnProgress = 1e-2;

}  // namespace

void Iteration::reduce(const Vector& b, Vector& x, Vector& r, const Goal& goal,
                       const Monitor& monitor) {
  // The |D r| that would meet both bounds.
  const auto aimAt = [&](double norm) {
    return goal.plain == HUGE_VAL || norm == 0
               ? goal.scaled
               : std::min(goal.scaled, goal.plain * (norm / r.norm2()));
  };
  double norm = system_.norm(r);
  double roundingLevel = 0;
  monitor(count_, norm);
  ending_ = Ending::Converged;

  // CG has passes for as long as its multigrid takes steps of its own, and then one. GMRES follows.
  bool usesCg = krylov_.triesCg();
  int cgPasses = 0;
  int gmresPasses = 0;
  while (ending_ == Ending::Converged && !(norm <= aimAt(norm))) {
    const int passes = usesCg ? cgPasses++ : gmresPasses++;
    if (count_ >= limit_) {
      ending_ = Ending::IterationLimit;
      return;
    }
    const double previous = norm;
    const double reduction = std::max(aimAt(norm), roundingLevel / 2) / previous;
    const Krylov::Goal passGoal{passes, std::clamp(reduction, DBL_EPSILON, 0.5), limit_ - count_};
    const auto listen = [&](int step, double factor) { monitor(count_ + step, previous * factor); };
    const Krylov::Pass pass =
        usesCg ? constrainedCg(system_, P_, r, passGoal, listen, latitude_)
        : krylov_.isFlexible()
            ? flexibleGmres(system_, P_, r, passGoal, krylov_.basisLength(), listen, latitude_)
            : krylov_.correct(system_, P_, r, passGoal, listen);
    count_ += pass.iterations;
    if (std::isfinite(sizeOf(pass.correction))) {
      forEachRow(system_.anatomy().rowCount(),
                 [to = writable(x), e = valuesIn(pass.correction)](LO i) { to[i] += e[i]; });
    }
    r = system_.residual(b, x);
    norm = system_.norm(r);
    monitor(count_, norm);
    if (norm <= aimAt(norm)) return;

    if (usesCg && latitude_ == Latitude::OwnSteps) {
      if (!(norm < std::clamp(10 * reduction, leastOwnProgress, 0.5) * previous)) {
        latitude_ = Latitude::Floats;
      }
      continue;
    }
    roundingLevel = system_.roundingLevel(x);
    const bool hasHalved = norm < previous / 2;
    // On a very stiff interface the first pass gets u and v right, but the rounding error in A v
    // goes into p, and may leave the bulk's rows worse off than before. The next pass mends that.
    const bool falls =
        ((usesCg || passes == 0) && std::isfinite(norm)) ||
        norm < (pass.claimsConvergence ? leastClaimedProgress : leastProgress) * previous;
    if (norm <= roundingLevel && (norm > 10 * aimAt(norm) || !hasHalved)) {
      ending_ = Ending::Rounding;
    } else if (!pass.breakdown.empty() && !hasHalved) {
      ending_ = Ending::Breakdown;
      breakdown_ = pass.breakdown;
    } else if (!falls && count_ < limit_) {
      ending_ = Ending::Stagnation;
    }
    latitude_ = Latitude::Doubles;
    usesCg = false;
  }
}

Vector Iteration::solution(const Vector& r, double reduction) {
  latitude_ = Latitude::Doubles;
  Vector e(r.getMap());
  Vector rest = copyOf(r);
  reduce(r, e, rest, {reduction * system_.norm(r)}, [](int, double) {});
  return e;
}

}  // namespace TraceCap::detail
