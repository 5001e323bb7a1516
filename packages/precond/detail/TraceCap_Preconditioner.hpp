// The operator that our Teko types return.
#pragma once

#include <Thyra_PreconditionerBase.hpp>

#include "detail/TraceCap_BlockMatrix.hpp"

namespace TraceCap::detail {

/// It keeps the system as it was read, so that a solver need not read it again.
class Preconditioner final : public FieldOperator {
 public:
  struct Content {
    std::shared_ptr<const BlockMatrix> system;
    /// On the system's fields.
    FieldAction action;
    std::string type;
    /// What the method intends. The transpose is supported only if the result is symmetric indeed.
    Symmetry symmetry;
  };

  Preconditioner(const LinearOp& op, const Content& content);

  /// Ours inside the wrappers of Teko and Stratimikos; null if `op` is another preconditioner.
  static const Content* behind(const LinearOp& op);

 private:
  Content content_;
};

/// Whichever side it is meant for.
LinearOp operatorOf(const Thyra::PreconditionerBase<double>& preconditioner);

}  // namespace TraceCap::detail
