#include "detail/TraceCap_Multigrid.hpp"

#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <MueLu_MasterList.hpp>

#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_DirectSolver.hpp"
#include "detail/TraceCap_Timer.hpp"

namespace TraceCap::detail {
namespace {

using Cycle = MueLu::TpetraOperator<double, LO, GO, Node>;

void acceptIntegersForReals(Teuchos::ParameterList& settings) {
  const Teuchos::ParameterList& known = *MueLu::MasterList::List();
  for (auto key = known.begin(); key != known.end(); ++key) {
    const std::string& name = known.name(key);
    if (known.isType<double>(name) && settings.isType<int>(name)) {
      settings.set(name, static_cast<double>(settings.get<int>(name)));
    }
  }
}

void smoothCoarsestLevel(Teuchos::ParameterList& settings, int degree, double eigenvalueRatio) {
  Teuchos::ParameterList chebyshev;
  chebyshev.set("chebyshev: degree", degree).set("chebyshev: ratio eigenvalue", eigenvalueRatio);
  settings.remove("coarse: params", false);
  settings.set("coarse: type", "CHEBYSHEV").set("coarse: params", chebyshev);
}

/// Null if the coarsest level has no rows. MueLu does not notice that: Tpetra's product fails on
/// several ranks, Chebyshev divides by the size, and KLU2 fails in the first cycle.
RCP<Cycle> cycleUnlessEmpty(const RCP<Operator>& A, Teuchos::ParameterList settings) {
  RCP<Cycle> cycle;
  try {
    cycle = MueLu::CreateTpetraPreconditioner(A, settings);
  } catch (const std::exception& error) {
    for (const char* symptom : {"importers is nonsensical", "Chebyshev alpha\") is NaN or Inf"}) {
      if (std::string(error.what()).find(symptom) != std::string::npos) return Teuchos::null;
    }
    throw;
  }
  const auto levels = cycle->GetHierarchy();
  const auto coarsest = levels->GetLevel(levels->GetNumLevels() - 1)
                            ->Get<RCP<Xpetra::Operator<double, LO, GO, Node>>>("A");
  const bool isEmpty = !coarsest.is_null() && coarsest->getRangeMap()->getGlobalNumElements() == 0;
  return onAnyRank(*A->getRangeMap()->getComm(), isEmpty) ? Teuchos::null : cycle;
}

/// Where a reaction term or a short time step dominates a level, none of its rows has a strong
/// neighbour, and the next level is empty. The cycle then ends early, where a smoother is enough.
RCP<Cycle> deepestCycle(const RCP<Operator>& A, Teuchos::ParameterList settings) {
  RCP<Cycle> cycle = cycleUnlessEmpty(A, settings);
  if (!cycle.is_null()) return cycle;
  smoothCoarsestLevel(settings, 4, 5);
  const int most = settings.get("max levels", MueLu::MasterList::getDefault<int>("max levels"));
  for (int levels = 1; levels < most; ++levels) {
    const RCP<Cycle> deeper = cycleUnlessEmpty(A, settings.set("max levels", levels));
    if (deeper.is_null()) break;
    cycle = deeper;
  }
  require(!cycle.is_null(), "MueLu cannot build even one level. Check its smoother's parameters.");
  return cycle;
}

}  // namespace

Teuchos::ParameterList defaultMultigridSettings(const RCP<const Comm>& comm) {
  Teuchos::ParameterList settings;
  settings.set("verbosity", "none");
  settings.set("use kokkos refactor", true);
  settings.set("smoother: type", "CHEBYSHEV");
  settings.sublist("smoother: params").set("chebyshev: degree", 2);
  settings.sublist("smoother: params").set("chebyshev: ratio eigenvalue", 5.0);
  // MueLu's estimate of the largest eigenvalue is up to a tenth too low.
  settings.sublist("smoother: params").set("chebyshev: boost factor", 1.15);

  // Despite its name, the start level is the last that corrects twice from the next. Below it the
  // cycle is a V, so no level is visited more than eight times.
  settings.set("cycle type", "W");
  settings.set("W cycle start level", 2);
  settings.set("fuse prolongation and update", true);

  // A stiff interface makes A_U + C^T A C strongly anisotropic, so aggregates must follow it.
  // Smoothing the prolongator with the filtered matrix would then cut the interface off the bulk.
  settings.set("aggregation: drop tol", 0.04);
  settings.set("sa: use filtered matrix", false);

  if (distributedKlu2Works(comm)) {
    settings.set("coarse: max size", 1000);
  } else {
    settings.set("coarse: max size", 20);
    smoothCoarsestLevel(settings, 20, 100);
  }
  return settings;
}

Multigrid::Multigrid(const MatrixPtr& A, Teuchos::ParameterList settings,
                     const MultigridHints& hints) {
  const ScopedTimer timer("Multigrid::setup");
  acceptIntegersForReals(settings);
  const auto pass = [&](const char* name, const RCP<const MultiVector>& hint) {
    if (hint.is_null()) return;
    const auto copy = Teuchos::rcp(new MultiVector(viewOn(A->getRowMap(), *hint), Teuchos::Copy));
    settings.sublist("user data").set(name, copy);
  };
  pass("Coordinates", hints.coordinates);
  pass("Nullspace", hints.nullSpace);
  cycle_ = deepestCycle(rescaled(A), settings);
}

void Multigrid::refresh(const MatrixPtr& A) {
  const ScopedTimer timer("Multigrid::refresh");
  MueLu::ReuseTpetraPreconditioner(rescaled(A), *Teuchos::rcp_dynamic_cast<Cycle>(cycle_, true));
}

Op Multigrid::cycle() const {
  // MueLu's own operator ignores alpha and beta.
  return linearOperator(cycle_->getRangeMap(),
                        [cycle = cycle_, factor = factor_](const MultiVector& b, MultiVector& x) {
                          cycle->apply(b, x);
                          if (factor != 1) x.scale(factor);
                        });
}

RCP<Matrix> Multigrid::rescaled(const MatrixPtr& A) {
  double smallest = 1;
  for (const double d : diagonalOf(*A)) {
    smallest = d == 0 ? smallest : std::min(smallest, std::abs(d));
  }
  smallest = globalMin(*A->getComm(), smallest);
  factor_ = smallest < 1e-8 ? std::ldexp(1.0, -std::ilogb(smallest)) : 1;
  return Teuchos::rcp_const_cast<Matrix>(factor_ == 1 ? A : scaled(A, factor_));
}

}  // namespace TraceCap::detail
