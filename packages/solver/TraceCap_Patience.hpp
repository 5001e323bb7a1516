// When to give up iterating for Auto's direct solve: once that has cost as much as the
// factorization will, or a good part of it if the residuals so far promise no better.
#pragma once

#include "methods/TraceCap_Fallback.hpp"
#include "solver/TraceCap_Stopping.hpp"

namespace TraceCap::detail {

/// For one right-hand side. All ranks hear the same, and so decide alike.
class Patience {
 public:
  /// Ends the iteration once the system is factored.
  struct HasFallenBack : std::exception {};

  /// \param method, directUnknowns  of the preconditioner in use
  Patience(Fallback& fallback, std::string method, GO directUnknowns, double tolerance)
      : fallback_(fallback),
        method_(std::move(method)),
        directUnknowns_(directUnknowns),
        tolerance_(tolerance) {}

  void hear(int iteration, double relativeResidual);
  int iterations() const { return std::max(0, static_cast<int>(best_.size()) - 1); }

  /// These two are collective, and may throw HasFallenBack. A pass of the multigrid's own steps
  /// counts as one: it ends by itself when they are slow.
  void beforeStep();
  /// \param limit  on the iterations, if that has ended the solve; else 0
  void afterEnd(Failure failure, int limit);

 private:
  void fallBack(const std::string& what);
  double stepsAhead() const;

  Fallback& fallback_;
  std::string method_;
  GO directUnknowns_;
  double tolerance_;
  int steps_ = 0;
  /// The least residual up to each iteration.
  std::vector<double> best_;
  std::optional<double> cost_;
};

}  // namespace TraceCap::detail
