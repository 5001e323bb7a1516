// The one Krylov driver: it restarts CG and Belos until the true residual is small.
#pragma once

#include "solver/TraceCap_ConstrainedCg.hpp"

namespace TraceCap::detail {

enum class Ending { Converged, Rounding, Breakdown, IterationLimit, Stagnation };

class Iteration {
 public:
  /// Bounds on |D r| and on |r|.
  struct Goal {
    double scaled;
    double plain = HUGE_VAL;
  };
  /// Hears of the steps so far, and of |D r|.
  using Monitor = std::function<void(int iteration, double norm)>;

  Iteration(const ScaledSystem& system, Op P, Krylov& krylov, int limit)
      : system_(system),
        P_(std::move(P)),
        krylov_(krylov),
        limit_(limit),
        latitude_(krylov.triesCg()      ? Latitude::OwnSteps
                  : krylov.isFlexible() ? Latitude::Floats
                                        : Latitude::Doubles) {}

  /// One for a side calculation, with a count and a limit of its own.
  Iteration aside() const {
    Iteration other(system_, P_, krylov_, limit_);
    other.latitude_ = Latitude::Doubles;
    return other;
  }

  /// Improves x until r = b - A x meets the goal, or is as small as the rounding of x allows. r is
  /// given, and kept up to date.
  void reduce(const Vector& b, Vector& x, Vector& r, const Goal& goal, const Monitor& monitor);
  /// A^-1 r, with the residual reduced by this factor.
  Vector solution(const Vector& r, double reduction);

  const ScaledSystem& system() const { return system_; }
  const Op& preconditioner() const { return P_; }
  int count() const { return count_; }
  int limit() const { return limit_; }
  /// What has served so far.
  Latitude latitude() const { return latitude_; }
  /// These three are of the last call.
  Ending ending() const { return ending_; }
  bool hasFailed() const { return ending_ != Ending::Converged && ending_ != Ending::Rounding; }
  const std::string& breakdown() const { return breakdown_; }

 private:
  const ScaledSystem& system_;
  Op P_;
  Krylov& krylov_;
  int limit_;
  Latitude latitude_;
  int count_ = 0;
  Ending ending_ = Ending::Converged;
  std::string breakdown_;
};

}  // namespace TraceCap::detail
