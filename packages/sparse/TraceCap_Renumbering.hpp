// A matrix in a new numbering, or a part of it.
#pragma once

#include <limits>

#include "sparse/TraceCap_Maps.hpp"

namespace TraceCap::detail {

/// New ids for the unknowns of one map. They may move to other ranks. Those that `from` lacks are
/// dropped too.
struct Renumbering {
  static constexpr GO dropped = std::numeric_limits<GO>::min();

  /// Contiguous ids for the chosen unknowns, which stay where they are.
  static Renumbering select(const MapPtr& map, const std::vector<bool>& chosen);
  /// The way back, for unknowns that have stayed on their ranks.
  Renumbering undone() const;
  static Renumbering identity(const MapPtr& map) { return {map, idsOf(*map), map}; }

  MapPtr from;
  std::vector<GO> newIds;
  MapPtr to;
};

MatrixPtr renumbered(const Matrix& matrix, const Renumbering& rows, const Renumbering& columns,
                     double factor = 1);

/// The matrix that picks the renumbered unknowns out of all, times `factor`.
MatrixPtr restrictionOf(const Renumbering& free, double factor = 1);

/// The same matrix between two maps with the local sizes of its range and domain. Its values are
/// shared with the original wherever the layout allows.
MatrixPtr onMaps(const MatrixPtr& matrix, const MapPtr& range, const MapPtr& domain);

/// The rows and columns with the ids of `piece`, in its order, as a matrix of this rank alone.
MatrixPtr localPart(const Matrix& A, const Map& piece);

}  // namespace TraceCap::detail
