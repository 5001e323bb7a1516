#include "solver/TraceCap_ConstrainedCg.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Poll.hpp"
#include "inverse/TraceCap_Leeway.hpp"

namespace TraceCap::detail {
namespace {

/// The vectors of CG for A e = r0, and its passes over them. W holds the rows' weights.
class CgVectors {
 public:
  CgVectors(const ScaledSystem& system, const Vector& r0, const Vector& first)
      : e(unsetVector(r0.getMap())),
        r(copyOf(r0)),
        z(unsetVector(r0.getMap())),
        p(first),
        q(unsetVector(r0.getMap())),
        system_(system),
        weights_(system.isWeighted() ? system.anatomy().weight.data() : nullptr),
        perUnit_(1 / system.norm(r0)) {
    forEachRow(rows(), [to = writable(e)](LO i) { to[i] = 0; });
  }

  /// z^T W r and z^T W q
  std::pair<double, double> productsOfZ() const {
    using Pair = std::pair<double, double>;
    const auto inChunk = [W = weights_, zs = valuesIn(z), rs = valuesIn(r),
                          qs = valuesIn(q)](Range chunk) {
      double zr = 0;
      double zq = 0;
#pragma omp simd reduction(+ : zr, zq) simdlen(4)
      for (LO i = chunk.first; i < chunk.last; ++i) {
        const double weighted = W != nullptr ? W[i] * zs[i] : zs[i];
        zr += weighted * rs[i];
        zq += weighted * qs[i];
      }
      return Pair(zr, zq);
    };
    std::vector<double> sums(2);
    for (const auto& [zr, zq] : perChunk<Pair>(rows(), inChunk)) {
      sums[0] += zr;
      sums[1] += zq;
    }
    sums = globalSums(comm(), sums);
    return {sums[0], sums[1]};
  }

  /// p = z + beta p
  void turn(double beta) {
    forEachRow(rows(),
               [beta, ps = writable(p), zs = valuesIn(z)](LO i) { ps[i] = zs[i] + beta * ps[i]; });
  }

  /// q = A p. Returns p^T W q.
  double multiply() {
    const auto keep = [W = weights_, ps = valuesIn(p), qs = writable(q)](LO i, double Ap) {
      qs[i] = Ap;
      return (W != nullptr ? W[i] * ps[i] : ps[i]) * Ap;
    };
    const double curvature = globalSum(comm(), system_.products().sum(p, keep));
    system_.anatomy().kernel.balance(q);
    return curvature;
  }

  /// e += alpha p and r -= alpha q. Returns |D r| over |D r0|.
  double advance(double alpha) {
    const auto step = [alpha, unit = perUnit_, d = valuesIn(system_.scaling()), ps = valuesIn(p),
                       qs = valuesIn(q), es = writable(e), rs = writable(r)](LO i) {
      es[i] += alpha * ps[i];
      rs[i] -= alpha * qs[i];
      return (unit * d[i] * rs[i]) * (unit * d[i] * rs[i]);
    };
    return std::sqrt(globalSum(comm(), sumOverRows(rows(), step)));
  }

  Vector e, r, z, p, q;

 private:
  LO rows() const { return system_.anatomy().rowCount(); }
  const Comm& comm() const { return system_.anatomy().comm(); }

  const ScaledSystem& system_;
  const double* weights_;
  double perUnit_;
};

/// z = P r, where the multigrid may iterate for an even share of the digits that are wanted.
/// Returns its steps.
int letMultigridIterate(const Op& P, const Vector& r, Vector& z, const Krylov::Goal& goal,
                        const Krylov::Monitor& monitor) {
  constexpr double mostDigits = 4.7;
  // Its norm is not quite ours, and a further pass costs more than a step.
  constexpr double margin = 0.8;
  const double passes = std::ceil(-std::log10(goal.reduction) / mostDigits);
  const auto listen = [&](int step, double reduction) {
    poll();
    monitor(step, reduction);
  };
  const Leeway::Goal share{
      passes > 1 ? std::pow(goal.reduction, 1 / passes) : margin * goal.reduction,
      goal.iterationLimit, goal.pass > 0, listen};
  Leeway leeway(&share);
  P->apply(r, z);
  return leeway.iterations;
}

}  // namespace

void precondition(const Op& P, const Vector& r, Vector& z, Latitude latitude) {
  std::optional<Leeway> floats;
  if (latitude != Latitude::Doubles) floats.emplace();
  P->apply(r, z);
}

Krylov::Pass constrainedCg(const ScaledSystem& system, const Op& P, const Vector& r0,
                           const Krylov::Goal& goal, const Krylov::Monitor& monitor,
                           Latitude& latitude) {
  Vector first = unsetVector(r0.getMap());
  if (latitude == Latitude::OwnSteps) {
    const int steps = letMultigridIterate(P, r0, first, goal, monitor);
    if (steps > 0) return {first, steps, false, ""};
    latitude = Latitude::Floats;
  } else {
    precondition(P, r0, first, latitude);
  }
  CgVectors v(system, r0, first);
  v.multiply();
  std::vector<double> norms{v.advance(1)};
  monitor(1, norms.back());

  constexpr size_t stepsToHalve = 5;
  // With a fixed symmetric P, z is orthogonal to the residual before. Floats have failed if not.
  constexpr double mostSkew = 0.05;
  const auto hasStalled = [&] {
    return norms.size() > stepsToHalve && !(norms.back() < norms.rbegin()[stepsToHalve] / 2);
  };
  int iterations = 1;
  double alpha = 0;
  for (double curvature = 0;
       norms.back() > goal.reduction && iterations < goal.iterationLimit && !hasStalled();) {
    precondition(P, v.r, v.z, latitude);
    const auto [rho, zq] = v.productsOfZ();
    if (latitude == Latitude::Floats && curvature > 0 &&
        !(std::abs(rho + alpha * zq) < mostSkew * rho)) {
      latitude = Latitude::Doubles;
    }
    v.turn(curvature > 0 ? -zq / curvature : 0);
    curvature = v.multiply();
    if (!(rho > 0 && curvature > 0)) break;
    alpha = rho / curvature;
    norms.push_back(v.advance(alpha));
    monitor(++iterations, norms.back());
  }
  if (!(norms.back() <= goal.reduction)) latitude = Latitude::Doubles;
  return {v.e, iterations, norms.back() <= goal.reduction, ""};
}

}  // namespace TraceCap::detail
