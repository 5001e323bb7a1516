// The operator that our Teko types return.
#pragma once

#include <Thyra_PreconditionerBase.hpp>

#include "TraceCap_Recommendation.hpp"
#include "methods/TraceCap_Fallback.hpp"
#include "system/TraceCap_Reading.hpp"

namespace TraceCap::detail {

/// Our defaults as Teko types, so that a list can name, adjust or use them anywhere.
inline constexpr const char* multigridType = "TraceCap Multigrid";
inline constexpr const char* directType = "TraceCap Direct";

/// It keeps the system as it was read, so that a solver need not read it again.
class Preconditioner final : public FieldOperator {
 public:
  struct Content {
    bool hasFallenBack() const { return fallback && fallback->isTaken(); }

    std::shared_ptr<const Reading> system;
    /// On the system's stacked vectors.
    Op op;
    /// The type that did the work, and why it was chosen if the list did not name it.
    Recommendation method;
    /// What the method intends. The transpose is supported only if the result is symmetric indeed.
    Symmetry symmetry;
    bool allowsCg = false;
    GO directUnknowns = 0;
    std::shared_ptr<Fallback> fallback{};
  };

  Preconditioner(const LinearOp& op, const Content& content);

  /// Ours inside the wrappers of Teko and Stratimikos; null if `op` is another preconditioner.
  static const Content* behind(const LinearOp& op);

 private:
  /// For the transpose, the first call applies the operator, and is collective.
  bool opSupportedImpl(Thyra::EOpTransp mode) const override;

  Content content_;
  mutable std::optional<Symmetry> symmetry_;
};

/// Throws, naming `user`, if P is of a strategy that does not mean it to be positive definite.
void requireDefinite(const LinearOp& P, const std::string& user);

/// Whichever side it is meant for.
LinearOp operatorOf(const Thyra::PreconditionerBase<double>& preconditioner);

}  // namespace TraceCap::detail
