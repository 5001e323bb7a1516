// Functions of a pencil from shifted sparse solves:
//
//   U f(Lambda) U^T = G A G,
//   G = U g(Lambda) U^T ~ sum_j w_j (A + s_j M)^-1,   g = sqrt(f / lambda).
//
// This form stays symmetric positive definite when multigrid replaces the solves. And g decays for
// every f between 1 / lambda and lambda, so the terms hardly cancel.
#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "fractional/TraceCap_Calculus.hpp"
#include "fractional/TraceCap_RationalFit.hpp"

namespace TraceCap::detail {
namespace {

class RationalCalculus final : public Calculus {
 public:
  RationalCalculus(PencilPtr pencil, double tolerance)
      : pencil_(std::move(pencil)), tolerance_(tolerance) {
    require(tolerance > 0 && tolerance < 1,
            "the tolerance of the rational fit must lie between 0 and 1, not at ", tolerance, ".");
  }

  Op function(const SpectralFunction& f) const override {
    const ScopedTimer timer("Pencil::rational");
    const RationalFit fit = fitRoot(f);
    std::vector<std::pair<double, Op>> terms;
    for (const auto& [weight, shift] : fit.poles) {
      terms.emplace_back(weight, pencil_->resolvent(shift, tolerance_ / fit.cancellation));
    }
    const Op G = linearOperator(mass()->getRowMap(), [terms](const MultiVector& x, MultiVector& y) {
      y.putScalar(0);
      for (const auto& [weight, resolvent] : terms) {
        resolvent->apply(x, y, Teuchos::NO_TRANS, weight, 1);
      }
    });
    return composed({G, pencil_->stiffness(), G});
  }

  MatrixPtr mass() const override { return pencil_->mass(); }

  std::vector<double> eigenvalues() const override {
    fail("the Rational method computes no eigenvalues. Choose Eigenpairs.");
  }

 private:
  /// Rank 0 fits for all, so that rounding cannot give the ranks different poles.
  RationalFit fitRoot(const SpectralFunction& f) const {
    const Comm& comm = *mass()->getComm();
    const Interval spectrum = pencil_->spectrum();
    const double target = std::sqrt(1 + tolerance_) - 1;
    RationalFit fit{{}, 0, 1};
    onRoot(comm, [&] {
      fit = fitRational([&](double lambda) { return std::sqrt(f(lambda) / lambda); },
                        spectrum.lowest, spectrum.highest, target);
      require(fit.error <= target, "the rational fit on the spectrum [", spectrum.lowest, ", ",
              spectrum.highest, "] reaches a relative error of ", 2 * fit.error, ", not ",
              tolerance_, ".\nRaise \"Rational Tolerance\", or set \"Fractional Method\" to ",
              "\"Eigenpairs\".");
    });
    return {allGather(comm, fit.poles), globalMax(comm, fit.error),
            globalMax(comm, fit.cancellation)};
  }

  PencilPtr pencil_;
  double tolerance_;
};

}  // namespace

CalculusPtr rationalCalculus(const PencilPtr& pencil, double tolerance) {
  return std::make_shared<RationalCalculus>(pencil, tolerance);
}

}  // namespace TraceCap::detail
