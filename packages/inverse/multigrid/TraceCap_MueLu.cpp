#include "inverse/multigrid/TraceCap_MueLu.hpp"

#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <MueLu_MasterList.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "core/compat/TraceCap_Symptoms.hpp"

namespace TraceCap::detail {
namespace {

using Cycle = MueLu::TpetraOperator<double, LO, GO, Node>;

int limitIn(Teuchos::ParameterList settings, const std::string& key) {
  return settings.get(key, MueLu::MasterList::getDefault<int>(key));
}

RCP<Cycle> mueLuCycle(const RCP<Operator>& A, Teuchos::ParameterList settings) {
  RCP<Cycle> cycle;
  collectively(*A->getRangeMap()->getComm(), mayCommunicate,
               [&] { cycle = MueLu::CreateTpetraPreconditioner(A, settings); });
  return cycle;
}

/// Null if a level came out with no rows. If MueLu does not throw, then in 13 KLU2 would fail in
/// the first cycle, and 16 has dropped the level, solves a large one directly and cannot refresh.
RCP<Cycle> cycleUnlessEmpty(const RCP<Operator>& A, const Teuchos::ParameterList& settings) {
  const int mostLevels = limitIn(settings, "max levels");
  const int mostCoarseRows = limitIn(settings, "coarse: max size");
  RCP<Cycle> cycle;
  try {
    cycle = mueLuCycle(A, settings);
  } catch (const std::exception& error) {
    if (isEmptyLevel(error)) return Teuchos::null;
    throw;
  }
  const auto levels = cycle->GetHierarchy();
  const auto coarsest = levels->GetLevel(levels->GetNumLevels() - 1)
                            ->Get<RCP<Xpetra::Operator<double, LO, GO, Node>>>("A");
  bool hasFailed = false;
  if (!coarsest.is_null()) {  // Repartitioning leaves some ranks without the level.
    const auto rows = static_cast<GO>(coarsest->getRangeMap()->getGlobalNumElements());
    hasFailed = rows == 0 || (rows > mostCoarseRows && levels->GetNumLevels() < mostLevels);
  }
  return onAnyRank(*A->getRangeMap()->getComm(), hasFailed) ? Teuchos::null : cycle;
}

/// Where a reaction term or a short time step dominates a level, none of its rows has a strong
/// neighbour, and the next level is empty. The cycle then ends early, where a smoother is enough.
RCP<Cycle> deepestCycle(const RCP<Operator>& A, Teuchos::ParameterList settings) {
  RCP<Cycle> cycle = cycleUnlessEmpty(A, settings);
  if (!cycle.is_null()) return cycle;
  if (!settings.isParameter("coarse: type")) smoothCoarsestLevel(settings, 4, 5);
  const int most = limitIn(settings, "max levels");
  for (int levels = 1; levels < most; ++levels) {
    const RCP<Cycle> deeper = cycleUnlessEmpty(A, settings.set("max levels", levels));
    if (deeper.is_null()) break;
    cycle = deeper;
  }
  require(!cycle.is_null(), "MueLu cannot build even one level. Check its smoother's parameters.");
  return cycle;
}

class MueLuInverse final : public Inverse {
 public:
  MueLuInverse(const Teuchos::ParameterList& keys, Defaults defaults, bool willRefresh)
      : keys_(keys), defaults_(defaults), willRefresh_(willRefresh) {}

  Op build(const MatrixPtr& A, const Hints& hints) override {
    const ScopedTimer timer("Multigrid::setup");
    Teuchos::ParameterList settings = mueLuSettings(keys_, defaults_, A->getRowMap(), hints);
    if (willRefresh_ && hasPlainKeys(settings)) settings.get("reuse: type", "RP");
    cycle_ = (hasPlainKeys(settings) ? deepestCycle : mueLuCycle)(rescaled(A), settings);
    // MueLu factors its coarsest level in the first cycle, and with several modes that may fail.
    if (!hints.isScalar()) product(cycle(), Vector(A->getRowMap()));
    return cycle();
  }

  Op refresh(const MatrixPtr& A, const Hints& /*hints*/) override {
    const ScopedTimer timer("Multigrid::refresh");
    MueLu::ReuseTpetraPreconditioner(rescaled(A), *cycle_);
    return cycle();
  }

 private:
  /// MueLu's own operator ignores alpha and beta.
  Op cycle() const {
    return columnByColumn(
        linearOperator(cycle_->getRangeMap(),
                       [cycle = cycle_, factor = factor_](const MultiVector& b, MultiVector& x) {
                         cycle->apply(b, x);
                         if (factor != 1) x.scale(factor);
                       }));
  }

  /// MueLu takes a diagonal below the machine epsilon for zero, as SI units can give.
  RCP<Matrix> rescaled(const MatrixPtr& A) {
    double smallest = 1;
    for (const double d : diagonalOf(*A)) {
      smallest = d == 0 ? smallest : std::min(smallest, std::abs(d));
    }
    smallest = globalMin(*A->getComm(), smallest);
    factor_ = smallest < 1e-8 ? std::ldexp(1.0, -std::ilogb(smallest)) : 1;
    return Teuchos::rcp_const_cast<Matrix>(factor_ == 1 ? A : scaled(A, factor_));
  }

  Teuchos::ParameterList keys_;
  Defaults defaults_;
  bool willRefresh_;
  RCP<Cycle> cycle_;
  double factor_ = 1;
};

}  // namespace

InverseMaker mueLu(const Teuchos::ParameterList& mueLuKeys, Defaults defaults) {
  return [=](bool willRefresh) {
    return std::make_unique<MueLuInverse>(mueLuKeys, defaults, willRefresh);
  };
}

}  // namespace TraceCap::detail
