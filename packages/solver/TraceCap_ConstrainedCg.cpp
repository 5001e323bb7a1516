#include "solver/TraceCap_ConstrainedCg.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

/// x^T W y. Kokkos's serial sum waits for each addition, and takes twice as long.
/// \param weights  null for 1
double dot(const Vector& x, const double* weights, const Vector& y) {
  const auto views = std::array{x.getData(), y.getData()};
  const double* left = views[0].getRawPtr();
  const double* right = views[1].getRawPtr();
  const LO n = localSize(*x.getMap());
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(8)
  for (LO i = 0; i < n; ++i) sum += left[i] * (weights != nullptr ? weights[i] : 1) * right[i];
  return globalSum(*x.getMap()->getComm(), sum);
}

/// e += alpha p and r -= alpha q in one pass, which also gives |D r| / unit.
double advance(double alpha, const Vector& p, const Vector& q, const Vector& scaling, double unit,
               Vector& e, Vector& r) {
  const auto readViews = std::array{p.getData(), q.getData(), scaling.getData()};
  const auto writeViews = std::array{e.getDataNonConst(), r.getDataNonConst()};
  const double* direction = readViews[0].getRawPtr();
  const double* image = readViews[1].getRawPtr();
  const double* d = readViews[2].getRawPtr();
  double* error = writeViews[0].getRawPtr();
  double* residual = writeViews[1].getRawPtr();
  const LO n = localSize(*r.getMap());
  const double perUnit = 1 / unit;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (LO i = 0; i < n; ++i) {
    error[i] += alpha * direction[i];
    residual[i] -= alpha * image[i];
    sum += (perUnit * d[i] * residual[i]) * (perUnit * d[i] * residual[i]);
  }
  return std::sqrt(globalSum(*r.getMap()->getComm(), sum));
}

}  // namespace

Krylov::Pass constrainedCg(const ScaledSystem& system, const Op& P, const Vector& r0,
                           const Krylov::Goal& goal, const Krylov::Monitor& monitor) {
  const Op A = system.balancedMatrix();
  const double* W = system.isWeighted() ? system.anatomy().weight.data() : nullptr;
  const double firstNorm = system.norm(r0);
  Vector e(r0.getMap());
  Vector r(r0, Teuchos::Copy);
  Vector p(r0.getMap(), false);
  Vector q(r0.getMap(), false);

  P->apply(r, p);
  A->apply(p, q);
  std::vector<double> norms{advance(1, p, q, system.scaling(), firstNorm, e, r)};
  monitor(1, norms.back());

  constexpr size_t stepsToHalve = 5;
  const auto hasStalled = [&] {
    return norms.size() > stepsToHalve && !(norms.back() < norms.rbegin()[stepsToHalve] / 2);
  };
  int iterations = 1;
  for (double previous = 0;
       norms.back() > goal.reduction && iterations < goal.iterationLimit && !hasStalled();) {
    P->apply(r, q);
    const double rho = dot(r, W, q);
    p.update(1, q, previous > 0 ? rho / previous : 0);
    A->apply(p, q);
    const double curvature = dot(p, W, q);
    if (!(rho > 0 && curvature > 0)) break;
    norms.push_back(advance(rho / curvature, p, q, system.scaling(), firstNorm, e, r));
    monitor(++iterations, norms.back());
    previous = rho;
  }
  return {e, iterations, norms.back() <= goal.reduction, ""};
}

}  // namespace TraceCap::detail
