#include "detail/TraceCap_StrategyFactory.hpp"

#include "TraceCap_FieldSplit.hpp"
#include "detail/TraceCap_EmptyRanks.hpp"
#include "detail/TraceCap_ErrorTunnel.hpp"
#include "detail/TraceCap_Message.hpp"
#include "detail/TraceCap_Structures.hpp"
#include "detail/TraceCap_Timer.hpp"

namespace TraceCap::detail {
namespace {

struct KeepingState final : Teko::PreconditionerState {
  KeptPieces kept;
};

void requireFieldCount(const Traits& traits, int count) {
  const auto& counts = traits.fieldCounts;
  require(std::find(counts.begin(), counts.end(), count) != counts.end(), "the operator has ",
          count, " x ", count,
          " blocks.\nQ-cap and W-cap take 3 x 3: bulk, interface, multiplier. ",
          "Fractional takes 2 x 2: bulk, multiplier. Exact Schur takes either.");
}

}  // namespace

StrategyFactory::StrategyFactory(std::shared_ptr<const Strategy> strategy)
    : strategy_(std::move(strategy)) {}

void StrategyFactory::initializeFromParameterList(const Teuchos::ParameterList& list) {
  reportingToTeko(description() + ": ", [&] {
    settings_ = Settings(list, strategy_->traits());
    // Teko's library need not outlive this call, so the names are resolved now.
    const auto library = getInverseLibrary();
    bulkInverse_ = Inverse("Bulk Inverse Type", settings_.bulkInverse, *library);
    if (settings_.interfaceInverse != "Auto" || !library->getParameterList("Auto").is_null()) {
      interfaceInverse_ = Inverse("Interface Inverse Type", settings_.interfaceInverse, *library);
    }
  });
}

RCP<const Teuchos::ParameterList> StrategyFactory::getValidParameters() const {
  return validParametersOf(strategy_->traits());
}

RCP<Teko::PreconditionerState> StrategyFactory::buildPreconditionerState() const {
  return Teuchos::rcp(new KeepingState);
}

LinearOp StrategyFactory::buildPreconditionerOperator(LinearOp& op,
                                                      Teko::PreconditionerState& state) const {
  const ScopedTimer timer("Preconditioner::build");
  KeptPieces nothingKept;
  auto* keeping = dynamic_cast<KeepingState*>(&state);
  KeptPieces& kept = keeping != nullptr ? keeping->kept : nothingKept;

  LinearOp preconditioner;
  reportingToTeko(description() + ": ", [&] {
    const SuppliedData supplied = requestData(getRequestHandler());
    const auto split = fieldSplitOf(op, supplied, settings_.fieldSizes);
    if (split.is_null()) {
      preconditioner = buildForBlocks(op, supplied, kept);
    } else {
      const LinearOp blocked = split->blocked(*matrixOf(op, "the operator"));
      preconditioner = split->wrap(buildForBlocks(blocked, supplied, kept));
    }
    warnIfInnerProductsFail(op->range());
  });
  state.setInitialized(true);
  return preconditioner;
}

LinearOp StrategyFactory::buildForBlocks(const LinearOp& op, const SuppliedData& supplied,
                                         KeptPieces& kept) const {
  requireFieldCount(strategy_->traits(), static_cast<int>(mapsOf(op->range()).size()));
  const TraceSystem system(BlockMatrix(op), settings_.fieldOrder, supplied);
  const BlockInverses inverses =
      strategy_->inverses(system, Toolbox(settings_, bulkInverse_, interfaceInverse_, kept));

  const Symmetry symmetry =
      settings_.structure == Structure::Diagonal ? Symmetry::Symmetric : Symmetry::General;
  const FieldAction solve =
      system.onUserFields(combine(settings_.structure, system, inverses), symmetry);
  return thyraOperator(op->domain(), op->range(), symmetry, [solve](const Fields& r, Fields& x) {
    const ScopedTimer timer("Preconditioner::apply");
    solve(r, x);
  });
}

}  // namespace TraceCap::detail
