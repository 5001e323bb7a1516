// Matrices made of the rows of others, in one pass and on threads. All maps are contiguous.
#pragma once

#include "sparse/TraceCap_Entries.hpp"

namespace TraceCap::detail {

/// Local indices for the columns of a new matrix: all that this rank owns, and then the ghosts.
class ColumnIndices {
 public:
  /// \param ghosts  in any order, and with repeats
  ColumnIndices(MapPtr domain, std::vector<GO> ghosts);

  LO ghost(GO id) const { return localSize(*domain_) + indexIn(ghosts_, id); }
  /// Collective.
  MapPtr map() const;

 private:
  MapPtr domain_;
  std::vector<GO> ghosts_;
};

/// The ids that a rank owns.
struct IdRange {
  explicit IdRange(const Map& map) : first(map.getMinGlobalIndex()), count(localSize(map)) {}
  bool holds(GO id) const { return id >= first && id - first < count; }

  GO first;
  LO count;
};

/// A matrix as a term of another. Its entries are multiplied by the factors that are given.
struct Placed {
  MatrixPtr matrix;
  /// The new id of each local column; negative to drop it.
  std::vector<GO> columns;
  std::vector<double> rowFactors{};
  std::vector<double> columnFactors{};
  /// The rows before this one are left out.
  LO firstRow = 0;
};

/// Consecutive rows of a new matrix: the sum of some terms.
struct Strip {
  LO rows;
  std::vector<Placed> terms{};
  /// Per row; empty to keep all.
  std::vector<bool> isKept{};
};

/// The matrix whose rows are, on each rank, those of the strips in turn. Zeros are dropped.
MatrixPtr joined(const MapPtr& rows, const MapPtr& domain,
                 const Teuchos::ArrayView<const Strip>& strips);
inline MatrixPtr joined(const MapPtr& rows, const MapPtr& domain, const Strip& strip) {
  return joined(rows, domain, Teuchos::arrayView(&strip, 1));
}

/// The numbering in which each rank has its rows of the first field, then of the second, and so on.
class Stacking {
 public:
  /// Collective.
  explicit Stacking(const std::vector<MapPtr>& fields);

  const MapPtr& map() const { return map_; }
  GO idOf(int field, GO id) const {
    const std::vector<GO>& starts = inField_[field];
    const auto rank = std::upper_bound(starts.begin(), starts.end(), id) - starts.begin() - 1;
    return inStack_[rank * inField_.size() + field] + id - starts[rank];
  }
  /// The way back: a field, and an id in it.
  std::pair<int, GO> placeOf(GO id) const;

 private:
  /// The first ids of each field's ranks, and of each rank's fields.
  std::vector<std::vector<GO>> inField_;
  std::vector<GO> inStack_;
  MapPtr map_;
};

/// One term of block (row, column) of a system.
struct Term {
  int row;
  int column;
  MatrixPtr matrix;
};

/// The system as one matrix, in its Stacking.
MatrixPtr stacked(const std::vector<MapPtr>& fields, const std::vector<Term>& terms);

}  // namespace TraceCap::detail
