#include "TraceCap_Solver.hpp"

#include <Thyra_DefaultLinearOpSource.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>
#include <iomanip>

#include "TraceCap.hpp"
#include "detail/TraceCap_CheckedTeko.hpp"
#include "detail/TraceCap_EmptyRanks.hpp"
#include "detail/TraceCap_ErrorTunnel.hpp"
#include "detail/TraceCap_FlatSystem.hpp"
#include "detail/TraceCap_Krylov.hpp"
#include "detail/TraceCap_Message.hpp"
#include "detail/TraceCap_Settings.hpp"
#include "detail/TraceCap_Timer.hpp"

namespace TraceCap {
namespace {

using namespace detail;

/// The state of a solve between two passes of Belos. Residuals are true and relative.
struct Progress {
  /// Rounding explains the residual, and the tolerance is out of its reach. A singular system also
  /// has a solution so large that rounding explains any residual, hence the bounds.
  bool isAtRoundingLevel(double tolerance) const {
    return residual <= std::min(roundingLevel, 1e-3) && roundingLevel < 1e-2 &&
           (residual > 10 * tolerance || residual > previous / 2);
  }

  double residual;
  double previous = 0;
  double roundingLevel = 0;
  int passes = 0;
  int iterations = 0;
};

}  // namespace

struct Solver::State {
  explicit State(const Teuchos::ParameterList& stratimikos)
      : list(stratimikos), krylov(stratimikos) {}

  void requireOperator() const {
    require(system != nullptr, "TraceCap::Solver has no operator. Call setOperator() first.");
  }

  /// Empty if another pass is worth making.
  std::string reasonToStop(const Progress& now, const Krylov::Pass& pass) const;
  SolveResult solveColumn(const Vector& b, Vector& x) const;

  Teuchos::ParameterList list;
  Krylov krylov;
  Monitor monitor = [](int, double) {};
  RCP<Thyra::PreconditionerFactoryBase<double>> factory;
  RCP<Thyra::PreconditionerBase<double>> preconditioner;
  std::unique_ptr<FlatSystem> system;
  Op P;
};

std::string Solver::State::reasonToStop(const Progress& now, const Krylov::Pass& pass) const {
  if (now.isAtRoundingLevel(krylov.tolerance())) {
    return text("Rounding the solution to double precision alone can cause a residual of ",
                std::setprecision(2), now.roundingLevel, ". Loosen the tolerance to that.");
  }
  if (!pass.breakdown.empty() && !(now.residual < now.previous / 2)) {
    return text(
        "The iteration broke down: ", pass.breakdown,
        needsSymmetry(krylov.name())
            ? "\nMINRES and CG need positive definite block inverses: try GMRES, as in "
              "wcap-fast.xml."
            : "\nThe system or a block's inverse may be singular: try the default inverses.");
  }
  if (now.iterations >= krylov.iterationLimit()) {
    return text(
        "The limit of ", krylov.iterationLimit(), " iterations was reached. Raise ",
        "\"Maximum Iterations\". Of the shipped lists, wcap-fast.xml suits the most systems.");
  }
  // On a very stiff interface the first pass gets u and v right, but the rounding error in A v goes
  // into p, and may leave the bulk's rows worse off than at the start. The next pass mends that.
  const bool mayRise = now.passes == 1 && std::isfinite(now.residual);
  if (!mayRise && !(now.residual < (pass.claimsConvergence ? 0.7 : 0.99) * now.previous)) {
    return "The residual no longer falls. The system may be singular: check that each part of the "
           "domain has a Dirichlet condition or a reaction term, and that no floating interface "
           "is so stiff that rounding hides the bulk.";
  }
  return "";
}

SolveResult Solver::State::solveColumn(const Vector& b, Vector& x) const {
  const double reference = system->referenceNorm(b);
  if (reference == 0) {
    x.putScalar(0);
    monitor(0, 0);
    return {true, 0, 0, false, ""};
  }
  system->solveFixedRows(b, x);
  Vector r = system->residual(b, x);
  Progress now{system->norm(r) / reference};
  require(std::isfinite(now.residual),
          "TraceCap: the right-hand side or the first guess holds NaN or infinity.");
  monitor(0, now.residual);

  const double tolerance = krylov.tolerance();
  std::string advice;
  while (!(now.residual <= tolerance) && advice.empty()) {
    now.previous = now.residual;
    const double reduction = std::max(tolerance, now.roundingLevel / 2) / now.previous;
    const Krylov::Pass pass = krylov.correct(
        *system, P, r,
        {now.passes++, std::min(reduction, 0.5), krylov.iterationLimit() - now.iterations},
        [&](int step, double factor) { monitor(now.iterations + step, now.previous * factor); });
    now.iterations += pass.iterations;
    if (std::isfinite(pass.correction.norm1())) x.update(1, pass.correction, 1);
    r = system->residual(b, x);
    now.residual = system->norm(r) / reference;
    monitor(now.iterations, now.residual);
    if (now.residual <= tolerance) break;
    now.roundingLevel = system->roundingLevel(x) / reference;
    advice = reasonToStop(now, pass);
  }
  return {advice.empty(), now.iterations, now.residual,
          !advice.empty() && now.isAtRoundingLevel(tolerance), advice};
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
    state_->krylov.refuseMisspeltKeys(
        *builder.createLinearSolveStrategy("Belos")->getValidParameters());
    state_->factory = builder.createPreconditioningStrategy("");
  });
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
  total.converged = true;
  for (size_t column = 0; column < bFields.front().getNumVectors(); ++column) {
    Vector solution = system.stack(xFields, column);
    const SolveResult result = state_->solveColumn(system.stack(bFields, column), solution);
    system.unstack(solution, xFields, column);
    total.converged = total.converged && result.converged;
    total.iterations += result.iterations;
    if (!(result.relativeResidual <= total.relativeResidual)) {
      total.relativeResidual = result.relativeResidual;
    }
    if (result.converged) continue;
    total.isAtRoundingLevel =
        result.isAtRoundingLevel && (total.advice.empty() || total.isAtRoundingLevel);
    total.advice = result.advice;
  }
  return total;
}

FlatView Solver::symmetricView() {
  state_->requireOperator();
  requireSymmetricStructure(state_->list, "the spectrum");
  FlatSystem& system = *state_->system;
  system.makeSymmetric("the spectrum");
  return {system.matrix(), state_->P, Teuchos::rcp(new Vector(system.freeWeights()))};
}

}  // namespace TraceCap
