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

void reuseByDefault(Teuchos::ParameterList& list) {
  if (hasOurType(list) && !list.isParameter("Reuse") &&
      validParameters(list.get<std::string>("Type"))->isParameter("Reuse")) {
    list.set("Reuse", true);
  }
  for (const std::string& key : keysOf(list)) {
    if (list.isSublist(key)) reuseByDefault(list.sublist(key));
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
        reuseByDefault(list);
        solver.emplace(list, liveRequestHandler(supplied));
        if (settings.tolerance) solver->setTolerance(*settings.tolerance);
        solver->setPoll(settings.poll);
      });
    }
    solver->setOperator(next.op);
  }

  /// Calls work(b, x) on Thyra's copies.
  template <class Work>
  void onCopies(const Columns<const double>& b, const Columns<double>& x, Work work) const {
    require(system.has_value(), "TraceCap::CsrSolver has no system. Call setSystem() first.");
    const Fields loads = system->vectorsFrom(b, "the right-hand side");
    const Fields results = system->vectorsFrom({x.localRows, x.count, x.values}, "the first guess");
    require(b.count == x.count, "the right-hand side has ", counted(b.count, "column"),
            ", and the first guess ", x.count, ".");
    work(*thyraView(system->op->range(), loads), *thyraView(system->op->domain(), results));
    ImportedSystem::copyOut(results, x);
  }

  RCP<const Comm> comm;
  Settings settings;
  std::shared_ptr<SuppliedData> supplied = std::make_shared<SuppliedData>();
  std::optional<ImportedSystem> system{};
  std::optional<Solver> solver{};
};

CsrSolver::CsrSolver(const RCP<const Comm>& comm, Settings settings)
    : state_(std::make_unique<State>(State{comm, std::move(settings)})) {}

CsrSolver::~CsrSolver() = default;

void CsrSolver::setSystem(const CsrSystem& system) {
  State& state = *state_;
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
  require(state_->system.has_value(), "TraceCap::CsrSolver has no system. Call setSystem() first.");
  return *state_->solver;
}

SolveResult CsrSolver::solve(const Columns<const double>& b, const Columns<double>& x) {
  SolveResult result;
  state_->onCopies(b, x, [&](const ThyraVectors& load, ThyraVectors& solution) {
    result = state_->solver->solve(load, solution);
  });
  return result;
}

void CsrSolver::precondition(const Columns<const double>& r, const Columns<double>& x) const {
  state_->onCopies(r, x, [&](const ThyraVectors& residual, ThyraVectors& result) {
    const LinearOp P = state_->solver->preconditioner();
    require(!P.is_null(), "TraceCap: the parameter list names no preconditioner.");
    P->apply(Thyra::NOTRANS, residual, Teuchos::outArg(result), 1, 0);
  });
}

Diagnosis CsrSolver::diagnose(const RCP<const Comm>& comm, const CsrSystem& system) {
  const ImportedSystem imported(system, comm, Storage::Stacked);
  return TraceCap::diagnose(imported.op, imported.supplied);
}

}  // namespace TraceCap
