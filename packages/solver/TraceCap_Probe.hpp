// An error to test a preconditioner on: a different level on each piece of the system, and on each
// region of a piece whose coefficient differs by orders of magnitude. A solid also turns, and
// each flux gets a value of its own. An exact multiplier gets none, since it need not be unique.
// A flow's potentials get one on each region that its fluxes join well.
#pragma once

#include "solver/TraceCap_ScaledSystem.hpp"

namespace TraceCap::detail {

/// Whether the system has what preconditioners are known to miss: advection, a floating piece, or
/// such a region.
bool mayHideErrors(const Anatomy& anatomy);

class Probe {
 public:
  explicit Probe(const Anatomy& anatomy);

  /// Its largest value, in each row's unit. That starts near 1.
  double left() const;

  Vector y;

 private:
  /// Zero for a row that is not watched.
  std::vector<double> units_;
};

}  // namespace TraceCap::detail
