#include "detail/TraceCap_StrategyFactory.hpp"

#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_ErrorTunnel.hpp"
#include "detail/TraceCap_Message.hpp"
#include "detail/TraceCap_Preconditioner.hpp"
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
    const RCP<const Comm> comm = commOf(op);
    Description given{{}, settings_.fieldOrder, settings_.fieldSizes};
    together(*comm, [&] { given.supplied = requestData(getRequestHandler()); });
    together(*comm, [&] { preconditioner = build(op, given, kept); });
  });
  state.setInitialized(true);
  return preconditioner;
}

LinearOp StrategyFactory::build(const LinearOp& op, const Description& given,
                                KeptPieces& kept) const {
  const auto blocks = std::make_shared<const BlockMatrix>(op, given);
  if (blocks->fieldCount() > 1) requireFieldCount(strategy_->traits(), blocks->fieldCount());
  const TraceSystem system(*blocks);
  const BlockInverses inverses =
      strategy_->inverses(system, Toolbox(settings_, bulkInverse_, interfaceInverse_, kept));

  const Symmetry symmetry =
      settings_.structure == Structure::Diagonal ? Symmetry::Symmetric : Symmetry::General;
  const FieldAction solve =
      system.onUserFields(combine(settings_.structure, system, inverses), symmetry);
  const auto timed = [solve](const Fields& r, Fields& x) {
    const ScopedTimer timer("Preconditioner::apply");
    solve(r, x);
  };
  return Teuchos::rcp(new Preconditioner(op, {blocks, timed, strategy_->traits().name, symmetry}));
}

}  // namespace TraceCap::detail
