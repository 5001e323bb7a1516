#include "detail/TraceCap_Multigrid.hpp"

#include <MueLu_CreateTpetraPreconditioner.hpp>

#include "detail/TraceCap_DirectSolver.hpp"
#include "detail/TraceCap_Timer.hpp"

namespace TraceCap::detail {

Teuchos::ParameterList defaultMultigridSettings(const RCP<const Comm>& comm) {
  Teuchos::ParameterList settings;
  settings.set("verbosity", "none");
  settings.set("use kokkos refactor", true);
  settings.set("smoother: type", "CHEBYSHEV");
  settings.sublist("smoother: params").set("chebyshev: degree", 2);
  settings.sublist("smoother: params").set("chebyshev: ratio eigenvalue", 7.0);

  // A stiff interface makes A_U + C^T A C strongly anisotropic, so aggregates must follow it.
  // Smoothing the prolongator with the filtered matrix would then cut the interface off the bulk.
  settings.set("aggregation: drop tol", 0.02);
  settings.set("sa: use filtered matrix", false);

  if (distributedKlu2Works(comm)) {
    settings.set("coarse: max size", 1000);
  } else {
    settings.set("coarse: max size", 20);
    settings.set("coarse: type", "CHEBYSHEV");
    settings.sublist("coarse: params").set("chebyshev: degree", 20);
    settings.sublist("coarse: params").set("chebyshev: ratio eigenvalue", 100.0);
  }
  return settings;
}

Op multigridCycle(const MatrixPtr& A, Teuchos::ParameterList settings,
                  const MultigridHints& hints) {
  const ScopedTimer timer("Multigrid::setup");
  const auto pass = [&](const char* name, const RCP<const MultiVector>& hint) {
    if (hint.is_null()) return;
    const auto copy = Teuchos::rcp(new MultiVector(viewOn(A->getRowMap(), *hint), Teuchos::Copy));
    settings.sublist("user data").set(name, copy);
  };
  pass("Coordinates", hints.coordinates);
  pass("Nullspace", hints.nullSpace);
  const RCP<Operator> matrix = Teuchos::rcp_const_cast<Matrix>(A);
  return MueLu::CreateTpetraPreconditioner(matrix, settings);
}

void refreshMultigrid(const Op& cycle, const MatrixPtr& A) {
  const ScopedTimer timer("Multigrid::refresh");
  using Cycle = MueLu::TpetraOperator<double, LO, GO, Node>;
  MueLu::ReuseTpetraPreconditioner(
      Teuchos::rcp_const_cast<Matrix>(A),
      *Teuchos::rcp_dynamic_cast<Cycle>(Teuchos::rcp_const_cast<Operator>(cycle), true));
}

}  // namespace TraceCap::detail
