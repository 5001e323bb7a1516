#include "solver/TraceCap_Solver.hpp"

#include "core/TraceCap_Parameters.hpp"
#include "core/compat/TraceCap_ErrorTunnel.hpp"
#include "solver/TraceCap.hpp"
#include "solver/TraceCap_SolverCore.hpp"

namespace TraceCap {

using namespace detail;

struct Solver::State {
  SolverCore core;
  RCP<const SolverCore::Factory> factory;
};

Solver::Solver(const Teuchos::ParameterList& stratimikos,
               const RCP<Teko::RequestHandler>& requests) {
  withShortErrors("TraceCap: the Stratimikos parameter list is not valid. ", [&] {
    Stratimikos::DefaultLinearSolverBuilder builder;
    enable(builder, requests);
    requireKnownKeys(stratimikos, *builder.getValidParameters(), "the Stratimikos list");
    const auto list = Teuchos::rcp(new Teuchos::ParameterList(stratimikos));
    list->get("Preconditioner Type", "None");
    builder.setParameterList(list);
    state_ = std::make_unique<State>(State{SolverCore(Krylov(stratimikos), requests),
                                           builder.createPreconditioningStrategy("")});
  });
}

Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

void Solver::setTolerance(double tolerance) { state_->core.krylov.setTolerance(tolerance); }

void Solver::setMonitor(Monitor monitor) {
  state_->core.monitor = monitor ? std::move(monitor) : [](int, double) {};
}

void Solver::setPoll(std::function<void()> poll) { state_->core.poll = std::move(poll); }

LinearOp Solver::preconditioner() const { return state_->core.thyraPreconditioner(); }

void Solver::setOperator(const LinearOp& A) { state_->core.setOperator(A, state_->factory); }

SolveResult Solver::solve(const Thyra::MultiVectorBase<double>& b,
                          Thyra::MultiVectorBase<double>& x) {
  return state_->core.solve(b, x, {});
}

std::vector<LO> Solver::localSizes() const {
  const Reading& system = state_->core.system().blocks();
  std::vector<LO> sizes(system.fieldCount());
  for (int k = 0; k < system.fieldCount(); ++k) sizes[k] = localSize(*system.field(k).map);
  return sizes;
}

FlatView Solver::symmetricView() {
  const FlatSystem& system = state_->core.system();
  requireDefinite(state_->core.thyraPreconditioner(), "the spectrum");
  const Op signs = diagonalOperator(system.scaling().getMap(),
                                    valuesOf(system.symmetrizingSigns("the spectrum")));
  return {composed({signs, system.matrix()}), state_->core.preconditioner(),
          Teuchos::rcp(new Vector(system.freeWeights()))};
}

}  // namespace TraceCap
