#include "solver/TraceCap_Patience.hpp"

namespace TraceCap::detail {
namespace {

/// No rate is drawn from a smaller share of an ordinary solve.
constexpr double leastForRate = 0.12;
/// Trusting the rate, which a plateau misleads, loses at most this factor.
constexpr double mostRegret = 5;
/// A lower limit on the iterations is no safeguard, but the wish to stop early.
constexpr int leastSafeguard = 100;

}  // namespace

void Patience::hear(int iteration, double relativeResidual) {
  // The first steps may raise the residual a hundredfold. Working that off is no plateau.
  constexpr int rising = 2;
  const double before = best_.empty() || iteration <= rising ? HUGE_VAL : best_.back();
  best_.resize(iteration + 1, before);
  best_.back() = std::min(before, relativeResidual);
}

/// At the rate of the second half of the iterations so far.
double Patience::stepsAhead() const {
  if (iterations() < leastForRate * fallback_.ordinarySteps() || best_.back() <= tolerance_) {
    return 0;
  }
  const size_t span = best_.size() / 2;
  const double gained = std::log(best_.rbegin()[span] / best_.back());
  return gained > 0 ? static_cast<double>(span) * std::log(best_.back() / tolerance_) / gained
                    : HUGE_VAL;
}

void Patience::beforeStep() {
  const double spent = steps_++;
  const double ahead = stepsAhead();
  if (spent + ahead <= fallback_.ordinarySteps()) return;
  if (!cost_) cost_ = fallback_.costInSteps(directUnknowns_);
  if (spent >= *cost_ || (ahead >= *cost_ && mostRegret * spent >= *cost_)) {
    fallBack("was slower than a factorization");
  }
}

void Patience::afterEnd(Failure failure, int limit) {
  const bool mayBeMended =
      failure == Failure::Iteration || failure == Failure::Blind || failure == Failure::Singular;
  if (mayBeMended && (limit == 0 || limit >= leastSafeguard)) fallBack("failed");
}

void Patience::fallBack(const std::string& what) {
  if (fallback_.take(text(method_, ' ', what, " (", counted(iterations(), "iteration"), ')'))) {
    throw HasFallenBack();
  }
}

}  // namespace TraceCap::detail
