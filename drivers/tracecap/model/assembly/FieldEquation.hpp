#pragma once

#include "model/assembly/BlockSystem.hpp"
#include "model/assembly/Fluxes.hpp"

namespace TraceCap::model {

/// One field's diffusion-reaction equation, before Dirichlet conditions. All calls are collective.
struct FieldEquation {
  FieldEquation(const Space& space, BoundaryConditions::Of field, const Physics& physics,
                const Vector& neumann, double defaultSource, double defaultReaction = 0);

  FluxMeter::Equations forFluxes(const FixedValues& fixed, const MatrixPtr& coupling) const;
  /// Moves the fixed columns to the right-hand side, and makes the fixed rows identity rows.
  void addTo(BlockSystem& system, const Space& space, const FixedValues& fixed) const;

  Coefficient kappa{1};
  MatrixPtr matrix;
  Vector load;
  Vector absorption;
  double sources = 0;
  double neumannInflow = 0;
  /// On coefficients that are set for some groups only.
  std::vector<std::string> notes;
};

/// A coefficient on a space's cells, all of whose groups must have some. `notes` may get one.
Coefficient coefficientOn(const Space& space, const std::string& place, const std::string& option,
                          const Assignments& values, double fallback, Coefficient::Range range,
                          std::vector<std::string>& notes);

BlockSystem::Field fieldOf(const Space& space, const MultiVector& rhs);

}  // namespace TraceCap::model
