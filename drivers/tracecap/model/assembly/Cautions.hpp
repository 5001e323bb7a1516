// Signs that a result should not be trusted. All calls are collective.
#pragma once

#include "model/assembly/FieldEquation.hpp"

namespace TraceCap::model {

/// A free end in a cell with Dirichlet unknowns is tied to their values through the trace T.
std::optional<std::string> noteOnEndsNearBoundary(const Space& V, const Matrix& T,
                                                  const FixedValues& fixedU,
                                                  const FixedValues& fixedV);

/// By the maximum principle, u exceeds its Dirichlet values only where something flows in, and
/// falls below them only where something flows out. A reaction draws it towards 0.
class Bounds {
 public:
  /// \param scale  u over the field, or 0 if they are not tied
  void include(const FieldEquation& equation, const FixedValues& fixed, double scale);
  /// If u leaves them by more than a mesh that resolves the problem would.
  std::optional<std::string> noteOn(double lowest, double highest) const;

 private:
  double low_ = HUGE_VAL;
  double high_ = -HUGE_VAL;
};

}  // namespace TraceCap::model
