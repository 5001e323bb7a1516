#include "teko/TraceCap_Preconditioner.hpp"

#include <Teko_Utilities.hpp>

// It needs the header above.
#include <Teko_PreconditionerLinearOp.hpp>
#include <Thyra_DefaultMultipliedLinearOp.hpp>

#include "core/TraceCap_Require.hpp"
#include "core/compat/TraceCap_EmptyRanks.hpp"
#include "system/TraceCap_FlatSystem.hpp"

namespace TraceCap::detail {
namespace {

/// Advection, Dirichlet columns or a user's smoother can each spoil it, so it is tested.
Symmetry actualSymmetry(const Preconditioner::Content& content) {
  if (content.symmetry == Symmetry::General) return Symmetry::General;
  const FlatSystem flat(content.system);
  return flat.isSymmetricInverse(flat.flattened(content.action)) ? Symmetry::Symmetric
                                                                 : Symmetry::General;
}

/// Only a caller that comes through Thyra is exposed to the fault in its inner products.
FieldAction forThyra(const LinearOp& op, const Preconditioner::Content& content) {
  return [action = content.system->onUserVectors(content.action), space = op->range(),
          isFirst = true](const Fields& r, Fields& x) mutable {
    if (std::exchange(isFirst, false)) warnIfInnerProductsFail(space);
    action(r, x);
  };
}

}  // namespace

Preconditioner::Preconditioner(const LinearOp& op, const Content& content)
    : FieldOperator(op->domain(), op->range(), actualSymmetry(content), forThyra(op, content)),
      content_(content) {}

const Preconditioner::Content* Preconditioner::behind(const LinearOp& op) {
  if (const auto* wrapper = dynamic_cast<const Teko::PreconditionerLinearOp<double>*>(op.get())) {
    return behind(operatorOf(*wrapper->getPreconditioner()));
  }
  const auto* ours = dynamic_cast<const Preconditioner*>(op.get());
  return ours == nullptr ? nullptr : &ours->content_;
}

void requireDefinite(const LinearOp& P, const std::string& user) {
  const Preconditioner::Content* ours = Preconditioner::behind(P);
  if (ours == nullptr || ours->type.empty() || ours->symmetry == Symmetry::Symmetric) return;
  fail("TraceCap: ", user, " needs a symmetric positive definite preconditioner, and ", ours->type,
       " gives none for these parameters and this system.\nSolve with GMRES, or use the "
       "\"Structure\" ",
       "\"Diagonal\" where the type has one.");
}

LinearOp operatorOf(const Thyra::PreconditionerBase<double>& preconditioner) {
  const LinearOp left = preconditioner.getLeftPrecOp();
  const LinearOp right = preconditioner.getRightPrecOp();
  if (left.is_null() && right.is_null()) return preconditioner.getUnspecifiedPrecOp();
  if (left.is_null() || right.is_null()) return left.is_null() ? right : left;
  return Thyra::multiply(right, left);
}

}  // namespace TraceCap::detail
