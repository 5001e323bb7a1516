#include "teko/TraceCap_Preconditioner.hpp"

#include <Teko_Utilities.hpp>

// It needs the header above.
#include <Teko_PreconditionerLinearOp.hpp>
#include <Thyra_DefaultMultipliedLinearOp.hpp>

#include "core/TraceCap_Require.hpp"
#include "teko/TraceCap_EmptyRanks.hpp"

namespace TraceCap::detail {
namespace {

/// Advection, Dirichlet columns or a user's smoother can each spoil it, so it is tested.
Symmetry actualSymmetry(const Preconditioner::Content& content) {
  if (content.symmetry == Symmetry::General) return Symmetry::General;
  const Anatomy& a = content.system->anatomy();
  const MapPtr map = content.system->stackedMap();
  const auto residual = [&](unsigned seed) {
    std::vector<double> r = noiseFor(*map, seed);
    for (size_t i = 0; i < r.size(); ++i) r[i] /= a.scaling[i];
    return vectorOf(map, r);
  };
  const Vector x = residual(1);
  const Vector y = residual(2);
  const Vector Px = *product(content.op, x).getVector(0);
  const Vector Py = *product(content.op, y).getVector(0);
  constexpr double tolerance = 1e-7;
  const double size = std::abs(x.dot(Px)) / std::sqrt(static_cast<double>(globalSize(*map)));
  return std::abs(y.dot(Px) - x.dot(Py)) <= tolerance * size ? Symmetry::Symmetric
                                                             : Symmetry::General;
}

/// Only a caller that comes through Thyra is exposed to the fault in its inner products.
FieldAction forThyra(const LinearOp& op, const Preconditioner::Content& content) {
  return [action = content.system->onUserVectors(content.op), space = op->range(), isFirst = true](
             const Fields& r, Fields& x) mutable {
    if (std::exchange(isFirst, false)) warnIfInnerProductsFail(space);
    action(r, x);
  };
}

}  // namespace

Preconditioner::Preconditioner(const LinearOp& op, const Content& content)
    : FieldOperator(op->domain(), op->range(), forThyra(op, content)), content_(content) {}

bool Preconditioner::opSupportedImpl(Thyra::EOpTransp mode) const {
  if (Thyra::real_trans(mode) == Thyra::NOTRANS) return true;
  if (!symmetry_) symmetry_ = actualSymmetry(content_);
  return symmetry_ == Symmetry::Symmetric;
}

const Preconditioner::Content* Preconditioner::behind(const LinearOp& op) {
  if (const auto* wrapper = dynamic_cast<const Teko::PreconditionerLinearOp<double>*>(op.get())) {
    return behind(operatorOf(*wrapper->getPreconditioner()));
  }
  const auto* ours = dynamic_cast<const Preconditioner*>(op.get());
  return ours == nullptr ? nullptr : &ours->content_;
}

void requireDefinite(const LinearOp& P, const std::string& user) {
  const Preconditioner::Content* ours = Preconditioner::behind(P);
  if (ours == nullptr || ours->symmetry == Symmetry::Symmetric) return;
  const std::string& type = ours->method.type;
  if (type == multigridType || type == directType) return;
  fail("TraceCap: ", user, " needs a symmetric positive definite preconditioner, and ", type,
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
