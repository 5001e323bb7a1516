// The stopping rule: restart Belos until the true residual is small, then correct x until each
// field's error is.
#pragma once

#include "solver/TraceCap_Krylov.hpp"
#include "solver/TraceCap_Solver.hpp"

namespace TraceCap::detail {

/// From the best to the worst.
enum class Ending { Converged, Rounding, Breakdown, IterationLimit, Stagnation, FieldError };

struct Outcome {
  Ending ending = Ending::Converged;
  int iterations = 0;
  /// Both relative.
  double residual = 0;
  double roundingLevel = 0;
  /// Belos's message.
  std::string breakdown;
  /// Empty unless the residual became small.
  std::vector<SolveResult::Field> fields;
  bool areFieldsRight = false;
};

/// Solves A x = b, from the x that is given.
Outcome iterate(const FlatSystem& system, const Op& P, const Krylov& krylov,
                const Solver::Monitor& monitor, const Vector& b, Vector& x);

}  // namespace TraceCap::detail
