#include "inverse/TraceCap_Spectrum.hpp"

#include <AnasaziBasicEigenproblem.hpp>
#include <AnasaziBasicOrthoManager.hpp>
#include <AnasaziBasicOutputManager.hpp>
#include <AnasaziBasicSort.hpp>
#include <AnasaziBlockKrylovSchur.hpp>
#include <AnasaziStatusTestMaxIters.hpp>
#include <AnasaziTpetraAdapter.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Memory.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap {
namespace {

using namespace detail;

/// Ritz values of the (k+1) x k Lanczos matrix H. Its smallest singular value bounds min |lambda|
/// from above, whereas a Ritz value may fall anywhere in the gap around zero.
SpectralBounds ritzBounds(const Dense& H, int k) {
  const Teuchos::LAPACK<int, double> lapack;
  std::vector<double> values(k);
  std::vector<double> offDiagonal(k);
  Dense tridiagonal(k + 1, k);
  for (int j = 0; j < k; ++j) {
    values[j] = tridiagonal(j, j) = H(j, j);
    offDiagonal[j] = tridiagonal(j + 1, j) = H(j + 1, j);
    if (j > 0) tridiagonal(j - 1, j) = H(j, j - 1);
  }
  std::vector<double> singular(k);
  std::vector<double> work(10 * static_cast<size_t>(k + 1));
  int info = 0;
  lapack.STEQR('N', k, values.data(), offDiagonal.data(), nullptr, 1, work.data(), &info);
  if (info == 0) {
    lapack.GESVD('N', 'N', k + 1, k, tridiagonal.values(), k + 1, singular.data(), nullptr, 1,
                 nullptr, 1, work.data(), static_cast<int>(work.size()), nullptr, &info);
  }
  require(info == 0, "the eigenvalue iteration met values that are not finite.");
  return {values.front(), values.back(), singular.back(), false};
}

/// The steps after which the Krylov space holds an invariant subspace, or `k` + 1 if it does not.
/// What follows them is rounding noise.
int stepsToExhaustion(const Dense& H, int k) {
  double size = 0;
  for (int j = 0; j < k; ++j) {
    if (j > 0 && std::abs(H(j - 1, j) - H(j, j - 1)) > 1e-4 * size) return j;
    size = std::max(size, std::hypot(H(j, j), H(j + 1, j)));
    if (std::abs(H(j + 1, j)) < 1e-8 * size) return j + 1;
  }
  return k + 1;
}

bool isClose(double x, double y, double tolerance) {
  return std::abs(x - y) <= tolerance * std::abs(y);
}

/// A Chebyshev polynomial in lambda^2 that stays within [-1, 1] on [low, high] and grows below.
class GapFilter {
 public:
  GapFilter(double low, double high)
      : centre_((high + low) / 2),
        radius_((high - low) / 2),
        degree_(static_cast<int>(std::min(50.0, std::ceil(std::sqrt(high / low))))) {}

  Op of(const Op& op) const {
    return linearOperator(op->getRangeMap(), [*this, square = composed({op, op})](
                                                 const MultiVector& x, MultiVector& y) {
      MultiVector older(x.getMap(), x.getNumVectors());
      MultiVector newer(x, Teuchos::Copy);
      for (int k = 0; k < degree_; ++k) {
        const double factor = (k == 0 ? 1 : 2) / radius_;
        square->apply(newer, y);
        older.update(factor * centre_, newer, -factor, y, -1);
        std::swap(older, newer);
      }
      y.assign(newer);
    });
  }

  /// The |lambda| below `low` at which the polynomial has this value.
  double eigenvalueFor(double value) const {
    const double x = std::cosh(std::acosh(std::max(1.0, value)) / degree_);
    return std::sqrt(std::max(0.0, centre_ - radius_ * x));
  }

 private:
  double centre_;
  double radius_;
  int degree_;
};

/// The Krylov basis is allocated whole: keep it under 2 GB a rank where that leaves enough steps.
int stepLimit(const Map& map, double mostSteps) {
  const auto size = static_cast<double>(map.getGlobalNumElements());
  const double affordable = std::max(60.0, 2.5e8 * map.getComm()->getSize() / size);
  return static_cast<int>(std::min({size - 2, affordable, mostSteps}));
}

constexpr const char* needsDefinite =
    "the preconditioner is not positive definite, so its spectrum cannot be computed.";

using Agree = std::function<bool(const SpectralBounds&, const SpectralBounds&)>;

/// For an operator that is self-adjoint in the inner product of P.
SpectralBounds lanczos(const Op& op, const Op& P, const Vector& start, double mostSteps,
                       const Agree& agree) {
  using Teuchos::rcp;
  const int limit = stepLimit(*start.getMap(), mostSteps);
  const auto problem = rcp(new Anasazi::BasicEigenproblem<double, MultiVector, Operator>(
      op, rcp(new Vector(start, Teuchos::Copy))));
  problem->setHermitian(true);
  problem->setNEV(1);
  problem->setProblem();
  const auto steps = rcp(new Anasazi::StatusTestMaxIters<double, MultiVector, Operator>(0));
  Teuchos::ParameterList sizes;
  sizes.set("Num Blocks", limit).set("Step Size", limit + 1);
  Anasazi::BlockKrylovSchur<double, MultiVector, Operator> solver(
      problem, rcp(new Anasazi::BasicSort<double>), rcp(new Anasazi::BasicOutputManager<double>),
      steps, rcp(new Anasazi::BasicOrthoManager<double, MultiVector, Operator>(P)), sizes);

  SpectralBounds previous{0, 0, 0, false};
  for (int k = 10;; k = std::min(limit, k + std::max(5, k / 4))) {
    steps->setMaxIters(k);
    try {
      solver.iterate();
    } catch (const Anasazi::AnasaziError&) {
      fail(needsDefinite);
    }
    const auto state = solver.getState();
    const int exhausted = stepsToExhaustion(*state.H, state.curDim);
    SpectralBounds bounds = ritzBounds(*state.H, std::min(exhausted, state.curDim));
    bounds.settled = exhausted <= state.curDim || agree(previous, bounds);
    if (bounds.settled || k >= limit) return bounds;
    previous = bounds;
  }
}

}  // namespace

SpectralBounds boundsOf(const std::vector<double>& values) {
  double minAbs = std::abs(values.front());
  for (const double value : values) minAbs = std::min(minAbs, std::abs(value));
  return {values.front(), values.back(), minAbs, true};
}

SpectralBounds extremeEigenvalues(const RCP<const Operator>& A, const RCP<const Operator>& P,
                                  const Vector& start, Wanted wanted, double tolerance) {
  constexpr size_t tooSmallToIterate = 100;
  if (start.getGlobalLength() <= tooSmallToIterate) return boundsOf(allEigenvalues(*A, *P, start));

  const Op AP = composed({A, P});
  const double mostSteps = 6 / std::sqrt(tolerance);
  SpectralBounds bounds = lanczos(AP, P, start, mostSteps, [&](auto& a, auto& b) {
    return isClose(a.highest, b.highest, tolerance) &&
           (wanted == Wanted::Highest || isClose(a.lowest, b.lowest, tolerance)) &&
           (wanted != Wanted::EndsAndMinAbs || isClose(a.minAbs, b.minAbs, 0.01));
  });
  if (wanted != Wanted::EndsAndMinAbs || !bounds.settled ||
      bounds.minAbs < 1e-6 * bounds.maxAbs()) {
    return bounds;
  }

  // Lanczos creeps toward the gap around zero. A filter makes that edge the top of the spectrum.
  const GapFilter filter(
      1.5 * std::pow(bounds.minAbs, 2),
      std::max(1.05 * std::pow(bounds.maxAbs(), 2), 3 * std::pow(bounds.minAbs, 2)));
  const SpectralBounds filtered =
      lanczos(filter.of(AP), P, start, mostSteps / 5,
              [&](auto& a, auto& b) { return isClose(a.highest, b.highest, tolerance / 10); });
  bounds.minAbs = std::min(bounds.minAbs, filter.eigenvalueFor(filtered.highest));
  bounds.settled = filtered.settled;
  return bounds;
}

std::vector<double> allEigenvalues(const Operator& A, const Operator& P, const Vector& keep) {
  const Comm& comm = *keep.getMap()->getComm();
  const auto size = static_cast<double>(keep.getGlobalLength());
  requireMemoryOnRoot(comm, 16 * size * size, "the whole spectrum",
                      "Compute the extreme eigenvalues instead.");
  const std::vector<double> isKept = gatherToRoot(comm, valuesOf(keep));
  Dense a = denseOnRoot(A);
  Dense p = denseOnRoot(P);

  std::vector<double> values;
  onRoot(comm, [&] {
    std::vector<int> kept;
    for (int i = 0; i < a.numRows(); ++i) {
      if (isKept[i] != 0) kept.push_back(i);
    }
    const int n = static_cast<int>(kept.size());
    require(n > 0, "every unknown is fixed, so there are no eigenvalues to compute.");
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) {
        a(i, j) = a(kept[i], kept[j]);
        p(i, j) = p(kept[i], kept[j]);
      }
    }
    values.resize(n);
    std::vector<double> work(66 * static_cast<size_t>(n));
    int info = 0;
    constexpr int productForm = 2;  // A P y = lambda y
    Teuchos::LAPACK<int, double>().SYGV(productForm, 'N', 'L', n, a.values(), a.stride(),
                                        p.values(), p.stride(), values.data(), work.data(),
                                        static_cast<int>(work.size()), &info);
    require(info == 0, needsDefinite);
  });
  return allGather(comm, values);
}

}  // namespace TraceCap
