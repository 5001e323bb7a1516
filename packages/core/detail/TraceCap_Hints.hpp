#pragma once

#include "detail/TraceCap_Sparse.hpp"

namespace TraceCap::detail {

/// What an application may know about the unknowns of a matrix, which are stored node by node.
struct Hints {
  /// Checked, on contiguous maps, and with what follows from the rest: the components from the
  /// coordinates, and the rigid-body modes where there is one component per dimension.
  Hints completedFor(const MapPtr& map) const;

  bool isScalar() const {
    return components <= 1 && (nullSpace.is_null() || nullSpace->getNumVectors() == 1);
  }

  /// One row per node; or null.
  RCP<const MultiVector> coordinates;
  /// The modes of least energy; null for the constants.
  RCP<const MultiVector> nullSpace;
  /// Unknowns per node; 0 if not known.
  int components = 0;
};

}  // namespace TraceCap::detail
