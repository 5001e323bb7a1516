// The equations of TraceCap_Physics.hpp as a symmetric block system:
//
//   [ A_U   0   B^T ]
//   [  0    A   -M  ],    B = epsilon M T.
//   [  B   -M    0  ]
//
// Dirichlet unknowns keep identity rows in all three fields, and the multiplier is zero where v is
// fixed. Where the interface meets a Dirichlet boundary, v = epsilon u.
#pragma once

#include "assembly/TraceCap_BlockSystem.hpp"
#include "assembly/TraceCap_Domain.hpp"
#include "assembly/TraceCap_Fluxes.hpp"

namespace TraceCap::model {

struct Degrees {
  int fields = 1;
  int multiplier = 1;
};

struct Problem {
  BlockSystem system;
  /// One per field; empty for a system that was read.
  std::vector<Space> spaces;
  std::optional<FluxMeter> fluxes;
  /// The time it took to read or assemble, if the caller measured it.
  double seconds = 0;
  /// The domain's notes, and warnings about the discretisation.
  std::vector<std::string> notes = {};
};

/// Collective. With Coupling::BoundaryMultiplier it is Babuska's problem: a reaction of 1 by
/// default, no flux through the boundary, and the multiplier imposing the Dirichlet data.
Problem assembleProblem(const Domain& domain, const Physics& physics, const Degrees& degrees);

}  // namespace TraceCap::model
