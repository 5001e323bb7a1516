// The equations of Physics.hpp as a symmetric block system:
//
//   [ A_U   0   B^T ]
//   [  0    A  -N^T ],    B = epsilon N T.
//   [  B   -N   -Z  ]
//
// For an exact constraint N is the mass matrix and Z is zero; Wall.hpp has the rest.
// Dirichlet unknowns keep identity rows in all three fields.
#pragma once

#include "model/assembly/Cautions.hpp"
#include "model/assembly/Domain.hpp"
#include "model/assembly/Transport.hpp"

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
  /// Present with `fluxes`.
  std::shared_ptr<const TransportMeter> transport{};
  Bounds bounds{};
};

/// Collective. With Coupling::BoundaryMultiplier it is Babuska's problem: a reaction of 1 by
/// default, no flux through the boundary, and the multiplier imposing the Dirichlet data.
Problem assembleProblem(const Domain& domain, const Physics& physics, const Degrees& degrees);

}  // namespace TraceCap::model
