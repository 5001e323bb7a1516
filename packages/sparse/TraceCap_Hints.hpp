#pragma once

#include "TraceCap_Types.hpp"

namespace TraceCap {

/// What is known of the unknowns of a matrix, for multigrid. They are stored node by node.
struct Hints {
  /// Checked, on contiguous maps, and with what follows from the rest: the components from the
  /// coordinates, and the rigid-body modes where there is one component per dimension. Collective.
  Hints completedFor(const RCP<const Map>& map) const;

  /// Whether there is one unknown per node, and one mode of least energy.
  bool isScalar() const;

  /// One row per node; or null.
  RCP<const MultiVector> coordinates;
  /// The modes of least energy; null for the constants.
  RCP<const MultiVector> nullSpace;
  /// Unknowns per node; 0 if not known.
  int components = 0;
  /// Whether to look for advection.
  bool isNonsymmetric = false;
};

}  // namespace TraceCap
