#pragma once

#include <memory>

#include "model/assembly/Element.hpp"
#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::model {

using detail::MapPtr;
using detail::MatrixPtr;

/// The continuous piecewise polynomials on one rank's part of a mesh. Local unknowns are the
/// rank's own, vertices before midpoints, and then its ghosts.
class Space {
 public:
  Space(std::shared_ptr<const Mesh> mesh, int degree, const RCP<const Comm>& comm);

  const Mesh& mesh() const { return *mesh_; }
  int degree() const { return degree_; }
  const MapPtr& map() const { return map_; }
  const MapPtr& mapWithGhosts() const { return mapWithGhosts_; }
  LO ownedCount() const { return ownedVertices_ + ownedMidpoints_; }
  LO localCount() const { return static_cast<LO>(mesh_->points.size() + midpoints_.size()); }

  using Unknowns = std::array<LO, mostNodes>;
  /// Of a cell or a boundary facet, in the order of its nodes.
  Unknowns unknownsOf(const Cells& cells, size_t cell) const;

  /// Exactly one of the ranks that hold a cell owns it.
  bool ownsCell(const Unknowns& unknowns) const { return unknowns[0] < ownedCount(); }

  Point position(LO unknown) const;

  /// A number that is the same on any partition, and in the space of a fitted interface. Files
  /// list the unknowns in its order.
  Id key(LO unknown) const;
  /// The key that it had before a cut made copies of it.
  Id uncutKey(LO unknown) const;

  /// Extends the values of the owned unknowns to the ghosts.
  std::vector<double> withGhosts(const std::vector<double>& owned) const {
    return detail::fetch(map_, owned, mapWithGhosts_);
  }

 private:
  /// Between two opposite vertices, the one of lowest id first: its rank owns the midpoint.
  using Ends = std::pair<int, int>;
  struct Midpoint {
    Ends ends;
    Point position;
  };

  Ends endsOf(const Cells& cells, size_t cell, size_t midpoint) const;
  /// The vertex of an unknown twice, or its two ends.
  Ends endsOf(LO unknown) const;
  const Midpoint* midpointOf(LO unknown) const;
  void numberGhosts(const RCP<const Comm>& comm);

  std::shared_ptr<const Mesh> mesh_;
  int degree_;
  std::vector<Midpoint> midpoints_;
  LO ownedVertices_ = 0;
  LO ownedMidpoints_ = 0;
  MapPtr map_;
  MapPtr mapWithGhosts_;
};

/// Values on a matrix's domain, for its local columns. In a square one those begin with its rows.
inline std::vector<double> onColumnsOf(const Matrix& matrix, const std::vector<double>& values) {
  return detail::fetch(matrix.getDomainMap(), values, matrix.getColMap());
}

template <class Visit>
void forEachOwnedCell(const Space& space, Visit visit) {
  for (const Cells& cells : space.mesh().cells) {
    for (size_t c = 0; c < cells.size(); ++c) {
      const Space::Unknowns unknowns = space.unknownsOf(cells, c);
      if (space.ownsCell(unknowns)) visit(cells, c, unknowns);
    }
  }
}

}  // namespace TraceCap::model
