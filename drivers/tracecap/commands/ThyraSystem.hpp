#pragma once

#include <TraceCap.hpp>

#include "model/assembly/BlockSystem.hpp"

namespace TraceCap::driver {

/// A system as any Thyra application would hand it to TraceCap.
class ThyraSystem {
 public:
  explicit ThyraSystem(const model::BlockSystem& system);

  const LinearOp& op() const { return op_; }
  const SuppliedData& supplied() const { return supplied_; }
  int fieldCount() const;

  /// A solver for this system, not yet given the operator.
  Solver makeSolver(const Teuchos::ParameterList& list) const;

  /// Solves from zero. `x` gets one multivector per block.
  SolveResult solve(Solver& solver, std::vector<MultiVector>& x) const;

  /// The blocks of x; or the fields of a monolithic x.
  std::vector<MultiVector> fieldsOf(const std::vector<MultiVector>& x) const;

 private:
  LinearOp op_;
  SuppliedData supplied_;
  std::vector<MultiVector> rhs_;
};

/// Block (0,0) and its right-hand side.
model::BlockSystem bulkAlone(const model::BlockSystem& system);

}  // namespace TraceCap::driver
