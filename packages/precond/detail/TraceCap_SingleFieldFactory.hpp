// Our default inverses as Teko types, for one matrix.
#pragma once

#include <Teko_PreconditionerFactory.hpp>

#include "detail/TraceCap_Inverses.hpp"

namespace TraceCap::detail {

class SingleFieldFactory : public Teko::PreconditionerFactory {
 public:
  void initializeFromParameterList(const Teuchos::ParameterList& list) override;
  /// Multigrid gives our settings, and takes any other key of MueLu's too.
  RCP<const Teuchos::ParameterList> getValidParameters() const override;
  LinearOp buildPreconditionerOperator(LinearOp& op,
                                       Teko::PreconditionerState& state) const override;

 protected:
  explicit SingleFieldFactory(Inverse::Kind kind) : kind_(kind), inverse_(kind, {}) {}

 private:
  Inverse::Kind kind_;
  Inverse inverse_;
};

struct MultigridFactory : SingleFieldFactory {
  MultigridFactory() : SingleFieldFactory(Inverse::Kind::Multigrid) {}
};

struct DirectFactory : SingleFieldFactory {
  DirectFactory() : SingleFieldFactory(Inverse::Kind::Direct) {}
};

}  // namespace TraceCap::detail
