// The direct solve of the whole system, which Auto holds in reserve.
#pragma once

#include <optional>

#include "inverse/direct/TraceCap_DirectSolver.hpp"
#include "methods/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

/// All calls but the accessors are collective. None of the work is done before it is asked for.
class Fallback {
 public:
  /// Why a system was factored, which outlasts it.
  struct Memory {
    GO unknowns = 0;
    std::string reason{};
  };

  /// The system must outlive it.
  Fallback(const System& system, GO gatherLimit, std::shared_ptr<Memory> memory);

  /// What factoring and solving will take, in steps with a preconditioner that has factored so many
  /// unknowns. Infinite if it cannot be done.
  double costInSteps(GO directUnknowns);
  /// A solve that is over within these is not worth even the analysis.
  double ordinarySteps() const;
  /// Factors the system, unless that cannot be done.
  /// \param reason  a clause, such as "Embedded stalled"
  bool take(const std::string& reason);

  /// Memory that was short may have been freed since.
  void tryAgain() {
    if (!isSingular_) obstacle_.clear();
  }

  bool isTaken() const { return !inverse_.is_null(); }
  /// Once it is taken: on stacked vectors.
  const Op& inverse() const { return inverse_; }
  const std::string& reason() const { return reason_; }
  /// Why it could not be taken; empty if it was not tried.
  const std::string& obstacle() const { return obstacle_; }
  /// The same as a further line of an error message.
  std::string apology() const {
    return obstacle_.empty() ? "" : "\nA direct solve was tried too, but " + obstacle_;
  }

 private:
  /// Does `work` on the analysed system, unless there is or arises an obstacle.
  void attempt(const std::function<void()>& work);

  const Anatomy& anatomy_;
  GO gatherLimit_;
  std::shared_ptr<Memory> memory_;
  std::optional<DirectSolver> solver_;
  Op inverse_;
  std::string reason_;
  std::string obstacle_;
  bool isSingular_ = false;
};

}  // namespace TraceCap::detail
