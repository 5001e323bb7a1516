#include "solver/TraceCap_CsrSolver.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Parameters.hpp"
#include "solver/TraceCap.hpp"
#include "system/TraceCap_CsrImport.hpp"
#include "teko/TraceCap_Registration.hpp"

namespace TraceCap {

using namespace detail;

namespace {

bool hasOurType(const Teuchos::ParameterList& list) {
  const std::vector<std::string>& ours = registeredTypes();
  return std::count(ours.begin(), ours.end(), wordOf(list, "Type", "")) > 0;
}

Storage storageFor(const RCP<const Teuchos::ParameterList>& list) {
  if (list.is_null()) return Storage::Stacked;
  const auto within = [](const Teuchos::ParameterList& outer, const std::string& key) {
    return outer.isSublist(key) ? outer.sublist(key) : Teuchos::ParameterList();
  };
  const Teuchos::ParameterList teko = within(within(*list, "Preconditioner Types"), "Teko");
  const bool isOurs =
      wordOf(*list, "Preconditioner Type", "") == "Teko" &&
      wordOf(teko, "Reorder Type", "").empty() &&
      hasOurType(within(within(teko, "Inverse Factory Library"), wordOf(teko, "Inverse Type", "")));
  return isOurs ? Storage::Stacked : Storage::Blocks;
}

template <class T>
void setByDefault(Teuchos::ParameterList& list, const std::string& key, const T& value) {
  if (hasOurType(list) && !list.isParameter(key) &&
      validParameters(list.get<std::string>("Type"))->isParameter(key)) {
    list.set(key, value);
  }
  for (const std::string& name : keysOf(list)) {
    if (list.isSublist(name)) setByDefault(list.sublist(name), key, value);
  }
}

}  // namespace

struct CsrSolver::State {
  void build(const ImportedSystem& next) {
    *supplied = next.supplied;
    if (!solver) {
      collectively(*comm, [&] {
        Teuchos::ParameterList list =
            settings.list.is_null() ? defaultParameters() : *settings.list;
        setByDefault(list, "Reuse", true);
        setByDefault(list, "Components", settings.components);
        solver.emplace(list, liveRequestHandler(supplied));
        if (settings.tolerance) solver->setTolerance(*settings.tolerance);
        solver->setPoll(settings.poll);
      });
    }
    solver->setOperator(next.op);
  }

  const ImportedSystem& imported() const {
    require(system.has_value(), "TraceCap::CsrSolver has no system. Call setSystem() first.");
    return *system;
  }

  RCP<const Comm> comm;
  Settings settings;
  std::shared_ptr<SuppliedData> supplied = std::make_shared<SuppliedData>();
  std::optional<ImportedSystem> system{};
  std::optional<Solver> solver{};
  /// Thyra's copies. They last, since a caller's Krylov method needs them at each step.
  Fields loads{};
  Fields results{};
};

CsrSolver::CsrSolver(const RCP<const Comm>& comm, Settings settings)
    : state_(std::make_unique<State>(State{comm, std::move(settings)})) {}

CsrSolver::~CsrSolver() = default;

void CsrSolver::setSystem(const CsrSystem& system) {
  State& state = *state_;
  state.loads.clear();
  state.results.clear();
  ImportedSystem next(system, state.comm, storageFor(state.settings.list));
  try {
    state.build(next);
  } catch (const Error&) {
    state.solver.reset();
    if (state.system) state.build(*state.system);
    throw;
  }
  state.system = std::move(next);
}

const Solver& CsrSolver::solver() const {
  state_->imported();
  return *state_->solver;
}

SolveResult CsrSolver::solve(const Columns<const double>& b, const Columns<double>& x) {
  State& state = *state_;
  const ImportedSystem& system = state.imported();
  system.copyIn(b, "the right-hand side", state.loads);
  system.copyIn({x.localRows, x.count, x.values}, "the first guess", state.results);
  require(b.count == x.count, "the right-hand side has ", counted(b.count, "column"),
          ", and the first guess ", x.count, ".");
  SolveResult result = state.solver->solve(*thyraView(system.op->range(), state.loads),
                                           *thyraView(system.op->domain(), state.results));
  ImportedSystem::copyOut(state.results, x);
  return result;
}

SolveResult CsrSolver::solve(const Columns<const double>& b, const Columns<double>& x,
                             double tolerance, bool acceptsImbalance) {
  state_->imported();
  state_->solver->setTolerance(tolerance);
  state_->solver->acceptImbalance(acceptsImbalance);
  return solve(b, x);
}

void CsrSolver::precondition(const Columns<const double>& r, const Columns<double>& x) const {
  State& state = *state_;
  const ImportedSystem& system = state.imported();
  const LinearOp P = state.solver->preconditioner();
  require(!P.is_null(), "TraceCap: the parameter list names no preconditioner.");
  system.copyIn(r, "the vector", state.loads);
  system.fit(x.localRows, x.count, "the result", state.results);
  require(r.count == x.count, "the vector has ", counted(r.count, "column"), ", and the result ",
          x.count, ".");
  P->apply(Thyra::NOTRANS, *thyraView(system.op->range(), state.loads),
           thyraView(system.op->domain(), state.results).ptr(), 1, 0);
  ImportedSystem::copyOut(state.results, x);
}

Diagnosis CsrSolver::diagnose(const RCP<const Comm>& comm, const CsrSystem& system) {
  const ImportedSystem imported(system, comm, Storage::Stacked);
  return TraceCap::diagnose(imported.op, imported.supplied);
}

}  // namespace TraceCap
