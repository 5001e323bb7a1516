// Vectors and residuals with twice the digits of a double.
//
// Rounding x to doubles leaves a residual in the stiffest rows that hides what the others still
// lack. With these digits the residual keeps falling, and shows them.
#pragma once

#include "solver/TraceCap_ScaledSystem.hpp"

namespace TraceCap::detail {

class ExtendedVector {
 public:
  /// It shares x, which stays the nearest vector of doubles.
  explicit ExtendedVector(const Vector& x) : high_(x), low_(x.getMap()) {}

  void add(const Vector& correction);
  /// b - A x, rounded only at the end.
  Vector residual(const ScaledSystem& system, const Vector& b) const;

 private:
  Vector high_;
  Vector low_;
};

}  // namespace TraceCap::detail
