#include "solver/TraceCap_Krylov.hpp"

#include <BelosSolverFactory.hpp>
#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosStatusTest.hpp>
#include <BelosTpetraAdapter.hpp>

#include "core/TraceCap_Parameters.hpp"
#include "core/TraceCap_Require.hpp"
#include "core/compat/TraceCap_ErrorTunnel.hpp"

namespace TraceCap::detail {
namespace {

/// A status test that only listens.
class Listener final : public Belos::StatusTest<double, MultiVector, Operator> {
 public:
  Listener(Krylov::Monitor monitor, double firstNorm)
      : monitor_(std::move(monitor)), firstNorm_(firstNorm) {}

  Belos::StatusType checkStatus(Belos::Iteration<double, MultiVector, Operator>* solver) override {
    std::vector<double> norms(1);
    solver->getNativeResiduals(&norms);
    if (solver->getNumIters() > 0) monitor_(solver->getNumIters(), norms[0] / firstNorm_);
    return getStatus();
  }
  Belos::StatusType getStatus() const override { return Belos::Failed; }
  void reset() override {}
  void print(std::ostream& /*out*/, int /*indent*/) const override {}

 private:
  Krylov::Monitor monitor_;
  double firstNorm_;
};

using BelosFactory = Belos::SolverFactory<double, MultiVector, Operator>;

/// Belos passes over an unknown key. Only a near miss is refused, since its valid lists lack keys
/// that it reads.
void refuseMisspeltKeys(const std::string& method, const Teuchos::ParameterList& settings) {
  requireOneOf(method,
               {"Block GMRES", "Pseudo Block GMRES", "GCRODR", "MINRES", "Block CG",
                "Pseudo Block CG", "BiCGStab", "TFQMR", "Fixed Point"},
               "TraceCap: with our stopping rule, Belos's \"Solver Type\"");
  const auto valid =
      keysOf(*BelosFactory().create(method, Teuchos::parameterList())->getValidParameters());
  for (const std::string& key : keysOf(settings)) {
    require(!isMisspelt(key, valid), "TraceCap: the list \"", method, "\" has the unknown key \"",
            key, "\".\n", suggestion(key, valid));
  }
}

/// Keeps what `function` throws, which is no breakdown of Belos's own.
template <class... Arguments>
std::function<void(Arguments...)> watched(const std::function<void(Arguments...)>& function,
                                          std::exception_ptr& thrown) {
  return [function, &thrown](Arguments... arguments) {
    try {
      function(arguments...);
    } catch (...) {
      thrown = std::current_exception();
      throw;
    }
  };
}

/// D op
Op scaledAfter(const Vector& d, const Op& op) {
  return linearOperator(d.getMap(), [d, op](const MultiVector& x, MultiVector& y) {
    op->apply(x, y);
    y.elementWiseMultiply(1, d, y, 0);
  });
}

/// op D
Op scaledBefore(const Op& op, const Vector& d) {
  return composed({op, linearOperator(d.getMap(), [d](const MultiVector& x, MultiVector& y) {
                     y.elementWiseMultiply(1, d, x, 0);
                   })});
}

}  // namespace

Krylov::Krylov(Teuchos::ParameterList stratimikos) : name_(belosMethodOf(stratimikos)) {
  require(!name_.empty(), R"(TraceCap: "Linear Solver Type" must be "Belos" or "TraceCap", not ")",
          wordOf(stratimikos, "Linear Solver Type", ""), "\".");
  auto& belos = stratimikos.sublist("Linear Solver Types").sublist("Belos");
  settings_ = belos.sublist("Solver Types").sublist(name_);
  if (settings_.isParameter("Convergence Tolerance")) {
    setTolerance(realOf(settings_, "Convergence Tolerance"));
  }
  refuseMisspeltKeys(name_, settings_);
  iterationLimit_ = settings_.get("Maximum Iterations", iterationLimit_);
  require(iterationLimit_ > 0, "TraceCap: \"Maximum Iterations\" must be positive.");
  require(!isGmres() || settings_.get("Num Blocks", 300) > 0,
          "TraceCap: \"Num Blocks\" must be positive.");
}

void Krylov::setTolerance(double tolerance) {
  require(tolerance > 0 && tolerance < 1, "TraceCap: the tolerance is ", tolerance,
          ". It must lie between 0 and 1.");
  tolerance_ = tolerance;
}

void Krylov::prepareFor(const ScaledSystem& system, bool allowsCg) {
  isForFlow_ = allowsCg && system.anatomy().isFlow();
  allowsCg_ = allowsCg && system.anatomy().isSymmetric && !isForFlow_;
  rowFactors_ = system.scaling();
  if (name_ != "MINRES") return;
  rowFactors_ = system.symmetrizingSigns(name_);
  rowFactors_.elementWiseMultiply(1, system.scaling(), rowFactors_, 0);
}

Teuchos::ParameterList Krylov::settingsFor(const Goal& goal, const Map& map) const {
  Teuchos::ParameterList settings = settings_;
  // A later pass aims lower, since Belos's measure has just proved too hopeful or the basis short.
  settings.set("Convergence Tolerance", goal.reduction * (goal.pass > 0 ? 0.5 : 1));
  settings.set("Maximum Iterations", goal.iterationLimit);
  // Belos gets one column, and a reduction of the residual that it starts from.
  for (const char* key : {"Block Size", "Deflation Quorum", "Implicit Residual Scaling",
                          "Explicit Residual Scaling", "Residual Scaling"}) {
    settings.remove(key, false);
  }
  if (isGmres()) {
    // Belos allocates its whole basis at the start. For a large system that would dwarf what our
    // few iterations need, so the basis starts short and doubles with each restart.
    const double rowsPerRank = static_cast<double>(globalSize(map)) / map.getComm()->getSize();
    const double affordable = std::max(16.0, 4e6 / rowsPerRank) * std::pow(2, goal.pass);
    const double length = std::min(
        {affordable, 1.0 * settings.get<int>("Num Blocks"), static_cast<double>(globalSize(map))});
    settings.set("Num Blocks", static_cast<int>(length));
    settings.set("Maximum Restarts", 0);
  }
  return settings;
}

RCP<Krylov::Manager> Krylov::managerFor(const Goal& goal, const MapPtr& map) {
  const auto settings = Teuchos::parameterList(settingsFor(goal, *map));
  RCP<Manager> manager =
      !recycler_.is_null() && recycledMap_->isSameAs(*map) ? recycler_ : Teuchos::null;
  withShortErrors("TraceCap: Belos refuses its list. ", [&] {
    if (manager.is_null()) {
      manager = BelosFactory().create(name_, settings);
    } else {
      manager->setParameters(settings);
    }
  });
  if (name_ == "GCRODR") std::tie(recycler_, recycledMap_) = std::pair(manager, map);
  return manager;
}

Krylov::Pass Krylov::correct(const ScaledSystem& system, const Op& P, const Vector& r,
                             const Goal& goal, const Monitor& monitor) {
  const MapPtr map = r.getMap();
  const Vector& d = system.scaling();
  const auto e = Teuchos::rcp(new Vector(map));
  const auto rhs = Teuchos::rcp(new Vector(r));
  Op A = system.balancedMatrix();
  Op preconditioner = P;

  // Belos measures the plain residual, so it gets D A and P D^-1. MINRES needs D A D and
  // D^-1 P D^-1, which have the same iterates. So has CG unscaled, where a restart mends the rest.
  const bool scalesBothSides = name_ == "MINRES";
  if (!isCg(name_)) {
    Vector inverse(map, false);
    inverse.reciprocal(d);
    *rhs = Vector(map, false);
    rhs->elementWiseMultiply(1, rowFactors_, r, 0);
    A = scaledAfter(rowFactors_, scalesBothSides ? scaledBefore(A, d) : A);
    preconditioner = scaledBefore(scalesBothSides ? scaledAfter(inverse, P) : P, inverse);
  }

  const auto problem =
      Teuchos::rcp(new Belos::LinearProblem<double, MultiVector, Operator>(A, e, rhs));
  std::exception_ptr thrown;
  const Action apply = [&](const MultiVector& x, MultiVector& y) { preconditioner->apply(x, y); };
  problem->setRightPrec(linearOperator(map, watched(apply, thrown)));
  problem->setInitResVec(rhs);
  problem->setProblem();
  const RCP<Manager> solver = managerFor(goal, map);
  solver->setProblem(problem);
  // Belos's brief output knows only its own status tests.
  const bool printsBriefly = settings_.isParameter("Output Style");
  if (isGmres() && !printsBriefly) {
    solver->setDebugStatusTest(Teuchos::rcp(new Listener(watched(monitor, thrown), rhs->norm2())));
  }

  Pass pass{*e, 0, false, ""};
  try {
    withShortErrors("", [&] { pass.claimsConvergence = solver->solve() == Belos::Converged; });
  } catch (const Error& error) {
    if (thrown) std::rethrow_exception(thrown);
    pass.breakdown = error.what();
  }
  // What a broken pass has recycled is not to be trusted.
  if (!pass.breakdown.empty()) recycler_ = Teuchos::null;
  pass.iterations = std::max(1, solver->getNumIters());
  if (scalesBothSides) pass.correction.elementWiseMultiply(1, d, *e, 0);
  return pass;
}

}  // namespace TraceCap::detail
