#include "paper/AbsoluteMinres.hpp"

#include <BelosMinresIter.hpp>
#include <BelosTpetraAdapter.hpp>

#include "core/TraceCap_Require.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::driver {
namespace {

constexpr int mostMinresIterations = 500;

/// MINRES's native residual is sqrt(r^T B r).
class AbsoluteRule final : public Belos::StatusTest<double, MultiVector, Operator> {
 public:
  explicit AbsoluteRule(double threshold) : threshold_(threshold) {}

  Belos::StatusType checkStatus(Belos::Iteration<double, MultiVector, Operator>* solver) override {
    std::vector<double> norms(1);
    solver->getNativeResiduals(&norms);
    const int steps = solver->getNumIters();
    const bool stops =
        (steps > 0 && norms[0] * norms[0] < threshold_) || steps >= mostMinresIterations;
    return status_ = stops ? Belos::Passed : Belos::Failed;
  }
  Belos::StatusType getStatus() const override { return status_; }
  void reset() override { status_ = Belos::Undefined; }
  void print(std::ostream& /*out*/, int /*indent*/) const override {}

 private:
  double threshold_;
  Belos::StatusType status_ = Belos::Undefined;
};

/// Adds to x the correction for the residual r, and returns the number of iterations.
int correctByMinres(const FlatView& view, const MultiVector& r, double threshold, Vector& x) {
  using Teuchos::rcp;
  const auto e = rcp(new MultiVector(x.getMap(), 1));
  const auto problem = rcp(new Belos::LinearProblem<double, MultiVector, Operator>(
      view.system, e, Teuchos::rcpFromRef(r)));
  problem->setRightPrec(view.preconditioner);
  problem->setProblem();
  problem->setLSIndex({0});
  Belos::MinresIter<double, MultiVector, Operator> minres(
      problem, rcp(new Belos::OutputManager<double>), rcp(new AbsoluteRule(threshold)),
      Teuchos::ParameterList());
  Belos::MinresIterationState<double, MultiVector> start;
  start.Y = rcp(new MultiVector(r, Teuchos::Copy));
  minres.initializeMinres(start);
  minres.iterate();
  x.update(1, *e, 1);
  return minres.getNumIters();
}

}  // namespace

MinresRun minresFromRandomStart(const model::BlockSystem& system, const FlatView& view,
                                double threshold) {
  const detail::MapPtr map = view.weights->getMap();
  const std::vector<double> weights = detail::valuesOf(*view.weights);
  std::vector<double> rhs;
  std::vector<double> start;
  for (int k = 0; k < system.size(); ++k) {
    const std::vector<double> noise = detail::noiseFor(*system.fields[k].map(), k + 1);
    const std::vector<double> b = detail::valuesOf(system.fields[k].rhs);
    for (size_t i = 0; i < b.size(); ++i) {
      const bool isFixed = weights[rhs.size()] == 0;
      start.push_back(isFixed ? b[i] : (noise[i] + 1) / 2);
      rhs.push_back(b[i]);
    }
  }
  const Vector b = detail::vectorOf(map, rhs);
  Vector x = detail::vectorOf(map, start);
  const auto residual = [&] {
    MultiVector r = detail::productMinus(view.system, x, b);
    r.scale(-1);
    return r;
  };

  MinresRun run{0, -Teuchos::Time::wallTime(), {}};
  // Rounding can leave the true residual above the iteration's own; a restart is counted in full.
  for (MultiVector r = residual();
       run.iterations == 0 || detail::energy(view.preconditioner, r) >= threshold; r = residual()) {
    detail::require(run.iterations < mostMinresIterations,
                    "MINRES did not reach the paper's tolerance.");
    run.iterations += correctByMinres(view, r, threshold, x);
  }
  run.seconds += Teuchos::Time::wallTime();
  run.u = detail::viewOn(system.fields[0].map(), x);
  return run;
}

}  // namespace TraceCap::driver
