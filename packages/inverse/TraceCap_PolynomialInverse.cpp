#include "inverse/TraceCap_PolynomialInverse.hpp"

#include "core/TraceCap_Require.hpp"
#include "inverse/TraceCap_Spectrum.hpp"

namespace TraceCap::detail {

Op polynomialInverse(const MatrixPtr& A, const Op& P, Polynomial polynomial, double tolerance) {
  const MapPtr map = A->getRowMap();
  const std::string unsuitable =
      text("a matrix of ", globalSize(*map), " rows is too far from symmetric positive definite ",
           "for an iterative inverse.\nRaise \"Gather Limit\" above that size, so that it is ",
           "solved directly.");
  SpectralBounds bounds{};
  try {
    bounds = extremeEigenvalues(A, P, vectorOf(map, noiseFor(*map)), Wanted::Ends, 1e-2);
  } catch (const Error&) {
    fail(unsuitable);
  }
  require(bounds.lowest > 1e-6 * bounds.highest, unsuitable);

  // The estimates lie inside the spectrum.
  const double low = 0.9 * bounds.lowest;
  const double high = 1.05 * bounds.highest;
  const double centre = (high + low) / 2;
  const double rho = (high - low) / (high + low);
  const bool accelerate = polynomial == Polynomial::Chebyshev;
  const double needed = accelerate ? std::acosh(1 / tolerance) / std::acosh(1 / rho)
                                   : std::log(tolerance) / std::log(rho);
  const int steps = std::max(1, static_cast<int>(std::ceil(needed)));

  const std::array<Workspace, 3> work{Workspace(map), Workspace(map), Workspace(map)};
  return linearOperator(map, [=](const MultiVector& b, MultiVector& x) {
    MultiVector& r = work[0].like(b);
    MultiVector& z = work[1].like(b);
    MultiVector& d = work[2].like(b);
    r.assign(b);
    P->apply(r, z);
    d.update(1 / centre, z, 0);
    x.assign(d);
    double omega = 2;
    for (int step = 1; step < steps; ++step) {
      // d = omega P r / centre + (omega - 1) d
      omega = accelerate ? 1 / (1 - omega * rho * rho / 4) : 1;
      A->apply(d, r, Teuchos::NO_TRANS, -1, 1);
      P->apply(r, z);
      d.update(omega / centre, z, omega - 1);
      x.update(1, d, 1);
    }
  });
}

}  // namespace TraceCap::detail
