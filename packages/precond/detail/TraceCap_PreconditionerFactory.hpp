// The factories that Teko builds from a "Type".
#pragma once

#include <Teko_PreconditionerFactory.hpp>

#include "detail/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

/// Reads the operator, asks its strategy for the block inverses, and combines them.
///
/// It is no Teko::BlockPreconditionerFactory, because it also takes monolithic, scaled and
/// transposed operators.
class PreconditionerFactory : public Teko::PreconditionerFactory {
 public:
  explicit PreconditionerFactory(std::shared_ptr<const Strategy> strategy);

  void initializeFromParameterList(const Teuchos::ParameterList& list) override;
  RCP<const Teuchos::ParameterList> getValidParameters() const override;
  RCP<Teko::PreconditionerState> buildPreconditionerState() const override;
  LinearOp buildPreconditionerOperator(LinearOp& op,
                                       Teko::PreconditionerState& state) const override;
  std::string description() const override { return "TraceCap " + strategy_->traits().name; }

 private:
  LinearOp buildForBlocks(const LinearOp& op, const SuppliedData& supplied, KeptPieces& kept) const;

  std::shared_ptr<const Strategy> strategy_;
  Settings settings_;
  Inverse bulkInverse_;
  std::optional<Inverse> interfaceInverse_;
};

/// Teko clones factories that have a default constructor.
template <class ConcreteStrategy>
class PreconditionerFactoryWith : public PreconditionerFactory {
 public:
  PreconditionerFactoryWith() : PreconditionerFactory(std::make_shared<ConcreteStrategy>()) {}
};

/// One of our default inverses, for a single matrix.
LinearOp buildSingleFieldInverse(const Inverse& inverse, const LinearOp& op);

template <Inverse::Kind kind>
class SingleFieldFactory : public Teko::PreconditionerFactory {
 public:
  void initializeFromParameterList(const Teuchos::ParameterList& list) override {
    inverse_ = Inverse(kind, list);
  }
  LinearOp buildPreconditionerOperator(LinearOp& op,
                                       Teko::PreconditionerState& /*state*/) const override {
    return buildSingleFieldInverse(inverse_, op);
  }

 private:
  Inverse inverse_;
};

}  // namespace TraceCap::detail
