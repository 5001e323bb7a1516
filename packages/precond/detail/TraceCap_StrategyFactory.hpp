#pragma once

#include <Teko_PreconditionerFactory.hpp>

#include "detail/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

/// Reads the operator, asks its strategy for the block inverses, and combines them.
///
/// It is no Teko::BlockPreconditionerFactory, because it also takes monolithic, scaled and
/// transposed operators.
class StrategyFactory : public Teko::PreconditionerFactory {
 public:
  explicit StrategyFactory(std::shared_ptr<const Strategy> strategy);

  void initializeFromParameterList(const Teuchos::ParameterList& list) override;
  RCP<const Teuchos::ParameterList> getValidParameters() const override;
  RCP<Teko::PreconditionerState> buildPreconditionerState() const override;
  LinearOp buildPreconditionerOperator(LinearOp& op,
                                       Teko::PreconditionerState& state) const override;
  std::string description() const override { return "TraceCap " + strategy_->traits().name; }

 private:
  LinearOp build(const LinearOp& op, const Description& given, KeptPieces& kept) const;

  std::shared_ptr<const Strategy> strategy_;
  Settings settings_;
  Inverse bulkInverse_;
  std::optional<Inverse> interfaceInverse_;
};

/// Teko clones factories that have a default constructor.
template <class ConcreteStrategy>
class StrategyFactoryWith : public StrategyFactory {
 public:
  StrategyFactoryWith() : StrategyFactory(std::make_shared<ConcreteStrategy>()) {}
};

}  // namespace TraceCap::detail
