// The bulk reduced to the unknowns G that the multiplier touches:
//
//   A_U  ->  ((A_U^-1)_GG)^-1.
//
// With exact block solves the reduced system has the whole system's preconditioned eigenvalues,
// apart from further copies of 1. It is small enough for a dense eigensolver, exact to rounding.
#pragma once

#include "commands/ThyraSystem.hpp"
#include "sparse/TraceCap_Renumbering.hpp"

namespace TraceCap::driver {

class Condensation {
 public:
  /// Costs one direct solve per unknown of G.
  explicit Condensation(const model::BlockSystem& system);

  /// For any system with the same bulk block and the same G.
  model::BlockSystem of(model::BlockSystem system) const;

 private:
  detail::Renumbering touched_;
  model::MatrixPtr reduced_;
};

}  // namespace TraceCap::driver
