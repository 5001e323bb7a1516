#include "solver/TraceCap_Solver.hpp"

#include "core/TraceCap_Parameters.hpp"
#include "core/compat/TraceCap_ErrorTunnel.hpp"
#include "solver/TraceCap.hpp"
#include "solver/TraceCap_SolverCore.hpp"

namespace TraceCap {

using namespace detail;

Teuchos::ParameterList defaultParameters() {
  Teuchos::ParameterList list("Stratimikos");
  list.set("Linear Solver Type", "Belos").set("Preconditioner Type", "Teko");
  Teuchos::ParameterList& belos = list.sublist("Linear Solver Types").sublist("Belos");
  belos.set("Solver Type", "Block GMRES").set("Left Preconditioner If Unspecified", true);
  belos.sublist("Solver Types")
      .sublist("Block GMRES")
      .set("Convergence Tolerance", 1e-8)
      .set("Maximum Iterations", 1000)
      .set("Num Blocks", 100)
      .set("Orthogonalization", "IMGS");
  Teuchos::ParameterList& teko = list.sublist("Preconditioner Types").sublist("Teko");
  teko.set("Inverse Type", "Coupled")
      .sublist("Inverse Factory Library")
      .sublist("Coupled")
      .set("Type", "Auto");
  return list;
}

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

void Solver::acceptImbalance(bool accepts) { state_->core.acceptsImbalance = accepts; }

void Solver::setMonitor(Monitor monitor) {
  state_->core.monitor = monitor ? std::move(monitor) : [](int, double) {};
}

void Solver::setPoll(std::function<void()> poll) { state_->core.check = std::move(poll); }

LinearOp Solver::preconditioner() const { return state_->core.thyraPreconditioner(); }

void Solver::setOperator(const LinearOp& A) { state_->core.setOperator(A, state_->factory); }

SolveResult Solver::solve(const Thyra::MultiVectorBase<double>& b,
                          Thyra::MultiVectorBase<double>& x) {
  return state_->core.solve(b, x, {});
}

std::string Solver::method() const {
  const Preconditioner::Content* ours = Preconditioner::behind(preconditioner());
  if (ours == nullptr) return "the preconditioner of the parameter list, which is not TraceCap's";
  if (ours->hasFallenBack()) return "Direct, because " + ours->fallback->reason();
  const auto& [type, xml, reason] = ours->method;
  return text(type, ", because ", reason.empty() ? "the parameter list names it" : reason);
}

GO Solver::directUnknowns() const {
  const Preconditioner::Content* ours = Preconditioner::behind(preconditioner());
  if (ours == nullptr) return 0;
  return ours->hasFallenBack() ? globalSize(*ours->system->stackedMap()) : ours->directUnknowns;
}

std::vector<LO> Solver::localSizes() const {
  const Reading& system = state_->core.system().reading();
  std::vector<LO> sizes(system.fieldCount());
  for (int k = 0; k < system.fieldCount(); ++k) sizes[k] = localSize(*system.field(k).map);
  return sizes;
}

FlatView Solver::symmetricView() {
  const ScaledSystem& system = state_->core.system();
  requireDefinite(state_->core.thyraPreconditioner(), "the spectrum");
  const Op signs = diagonalOperator(system.scaling().getMap(),
                                    valuesOf(system.symmetrizingSigns("the spectrum")));
  return {composed({signs, system.matrix()}), state_->core.preconditioner(),
          Teuchos::rcp(new Vector(system.freeWeights()))};
}

}  // namespace TraceCap
