#include "TraceCap_Solver.hpp"

#include <Thyra_DefaultLinearOpSource.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>

#include "TraceCap.hpp"
#include "detail/TraceCap_EmptyRanks.hpp"
#include "detail/TraceCap_ErrorTunnel.hpp"
#include "detail/TraceCap_FlatSystem.hpp"
#include "detail/TraceCap_Krylov.hpp"
#include "detail/TraceCap_Settings.hpp"
#include "detail/TraceCap_Timer.hpp"

namespace TraceCap {
namespace {

using namespace detail;

/// The "Structure" of the outermost Teko preconditioner.
std::string outerStructure(Teuchos::ParameterList list) {
  if (list.get("Preconditioner Type", "") != "Teko") return "Diagonal";
  auto& teko = list.sublist("Preconditioner Types").sublist("Teko");
  auto& entry = teko.sublist("Inverse Factory Library").sublist(teko.get("Inverse Type", "None"));
  return entry.isType<std::string>("Structure") ? entry.get<std::string>("Structure") : "Diagonal";
}

}  // namespace

struct Solver::State {
  explicit State(const Teuchos::ParameterList& list) : krylov(list) {}

  void requireOperator() const {
    require(system != nullptr, "TraceCap::Solver has no operator. Call setOperator() first.");
  }

  void requireSymmetricStructure(const std::string& user) const {
    require(structure != "Triangular" && structure != "Factorized", "TraceCap: ", user,
            " needs a symmetric positive definite preconditioner, and the \"Structure\" \"",
            structure, "\" is not.\nUse \"Diagonal\", or solve with GMRES.");
  }

  SolveResult solveColumn(const Vector& b, Vector& x);

  Krylov krylov;
  Monitor monitor = [](int, double) {};
  std::string structure;
  RCP<Thyra::PreconditionerFactoryBase<double>> factory;
  RCP<Thyra::PreconditionerBase<double>> preconditioner;
  std::unique_ptr<FlatSystem> system;
  Op P;
};

SolveResult Solver::State::solveColumn(const Vector& b, Vector& x) {
  const double reference = system->referenceNorm(b);
  if (reference == 0) x.putScalar(0);
  system->solveFixedRows(b, x);
  Vector r = system->residual(b, x);
  SolveResult result;
  result.relativeResidual = reference == 0 ? 0 : system->norm(r) / reference;
  require(std::isfinite(result.relativeResidual),
          "TraceCap: the right-hand side or the first guess holds NaN or infinity.");
  monitor(0, result.relativeResidual);

  const double tolerance = krylov.tolerance();
  for (int pass = 0; result.relativeResidual > tolerance && result.advice.empty(); ++pass) {
    const double before = result.relativeResidual;
    const Krylov::Pass outcome = krylov.correct(
        *system, P, r, {pass, tolerance / before, krylov.iterationLimit() - result.iterations},
        [&](int step, double reduction) { monitor(result.iterations + step, before * reduction); });
    result.iterations += outcome.iterations;

    Vector improved = outcome.correction;
    improved.update(1, x, 1);
    r = system->residual(b, improved);
    const double after = system->norm(r) / reference;
    if (after < before) {
      x.assign(improved);
      result.relativeResidual = after;
    }
    monitor(result.iterations, result.relativeResidual);
    if (after <= tolerance) break;

    if (!outcome.breakdown.empty() && !(after < before / 2)) {
      result.advice = text("The iteration broke down: ", outcome.breakdown, "\nMINRES and CG need ",
                           "positive definite block inverses: try GMRES, as in wcap-fast.xml.");
    } else if (result.iterations >= krylov.iterationLimit()) {
      result.advice = text("The limit of ", krylov.iterationLimit(), " iterations was reached. ",
                           "Raise \"Maximum Iterations\", or try wcap-fast.xml or qcap-fast.xml, ",
                           "which suit any units.");
    } else if (!(after < (outcome.claimsConvergence ? 0.7 : 0.99) * before)) {
      result.advice =
          "The residual no longer falls. If it is small, rounding is the limit: loosen "
          "the tolerance. If not, the system may be singular: check its boundary "
          "conditions.";
    }
  }
  result.converged = result.relativeResidual <= tolerance;
  return result;
}

Solver::Solver(const Teuchos::ParameterList& stratimikos,
               const RCP<Teko::RequestHandler>& requests) {
  withShortErrors("TraceCap: the Stratimikos list is not valid. ", [&] {
    Stratimikos::DefaultLinearSolverBuilder builder;
    enable(builder, requests);
    requireKnownKeys(stratimikos, *builder.getValidParameters(), "the Stratimikos list");
    const auto list = Teuchos::rcp(new Teuchos::ParameterList(stratimikos));
    list->get("Preconditioner Type", "None");
    builder.setParameterList(list);
    state_ = std::make_unique<State>(stratimikos);
    builder.createLinearSolveStrategy("Belos");  // It validates the Belos list.
    state_->factory = builder.createPreconditioningStrategy("");
    state_->structure = outerStructure(stratimikos);
  });
  if (state_->krylov.needsSymmetry()) state_->requireSymmetricStructure(state_->krylov.name());
}

Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

void Solver::setTolerance(double tolerance) { state_->krylov.setTolerance(tolerance); }

void Solver::setMonitor(Monitor monitor) {
  state_->monitor = monitor ? std::move(monitor) : [](int, double) {};
}

void Solver::setOperator(const LinearOp& A) {
  const ScopedTimer timer("Solver::setOperator");
  State& s = *state_;
  s.system.reset();
  s.P = Teuchos::null;
  std::unique_ptr<FlatSystem> system;
  withPrefix("TraceCap: ", [&] { system = std::make_unique<FlatSystem>(A); });

  if (s.factory.is_null()) {
    s.P = system->jacobi();
  } else {
    const FlatIteration noWarning;
    // A build that fails may leave the old preconditioner half changed.
    auto preconditioner = std::exchange(s.preconditioner, Teuchos::null);
    if (preconditioner.is_null()) preconditioner = s.factory->createPrec();
    withShortErrors("TraceCap: the preconditioner could not be built. ", [&] {
      s.factory->initializePrec(Thyra::defaultLinearOpSource(A), preconditioner.get());
    });
    s.preconditioner = preconditioner;
    LinearOp P = preconditioner->getUnspecifiedPrecOp();
    if (P.is_null()) P = preconditioner->getRightPrecOp();
    if (P.is_null()) P = preconditioner->getLeftPrecOp();
    s.P = system->flattened(P);
  }
  if (s.krylov.name() == "MINRES") system->makeSymmetric("MINRES");
  s.system = std::move(system);
}

SolveResult Solver::solve(const Thyra::MultiVectorBase<double>& b,
                          Thyra::MultiVectorBase<double>& x) {
  const ScopedTimer timer("Solver::solve");
  state_->requireOperator();
  const FlatSystem& system = *state_->system;
  const Fields bFields = fieldsOf(b);
  Fields xFields = fieldsOf(x);
  system.requireMatching(bFields, xFields);

  SolveResult total;
  for (size_t column = 0; column < bFields.front().getNumVectors(); ++column) {
    Vector solution = system.stack(xFields, column);
    const SolveResult result = state_->solveColumn(system.stack(bFields, column), solution);
    system.unstack(solution, xFields, column);
    total.converged = total.converged && result.converged;
    total.iterations += result.iterations;
    total.relativeResidual = std::max(total.relativeResidual, result.relativeResidual);
    if (!result.converged) total.advice = result.advice;
  }
  return total;
}

FlatView Solver::symmetricView() const {
  state_->requireOperator();
  state_->requireSymmetricStructure("the spectrum");
  FlatSystem& system = *state_->system;
  system.makeSymmetric("the spectrum");
  return {system.matrix(), state_->P, Teuchos::rcp(new Vector(system.freeWeights()))};
}

}  // namespace TraceCap
