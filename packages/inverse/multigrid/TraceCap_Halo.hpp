// A level's unknowns on one rank: its own, then the ghosts, which Tpetra exchanges.
#pragma once

#include <unordered_map>

#include "inverse/multigrid/TraceCap_Rows.hpp"
#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::detail {

/// Of a square matrix whose own columns come first. Valid while the matrix is, on a host Node.
Rows rowsOf(const Matrix& A);
std::vector<GO> ghostsOf(const Matrix& A);

class Halo {
 public:
  /// Values for the own unknowns and the ghosts, and zeros up to a whole slice. Host Nodes only.
  struct Values {
    double* data;
    Vector own;
    Vector ghosts;
  };

  /// \param map  contiguous
  Halo(MapPtr map, std::vector<GO> ghostIds);
  explicit Halo(const Matrix& A) : Halo(A.getRowMap(), ghostsOf(A)) {}

  const MapPtr& map() const { return map_; }
  LO ownCount() const { return ownCount_; }
  LO size() const { return ownCount_ + static_cast<LO>(ghostIds_.size()); }
  GO idOf(LO i) const { return i < ownCount_ ? firstId_ + i : ghostIds_[i - ownCount_]; }
  const std::vector<GO>& ghostIds() const { return ghostIds_; }
  const Tpetra::Import<LO, GO, Node>& import() const { return import_; }

  Values values() const;
  void updateGhosts(Values& x) const;
  void addGhostsToOwners(Values& x) const;

 private:
  MapPtr map_;
  LO ownCount_;
  GO firstId_;
  std::vector<GO> ghostIds_;
  Tpetra::Import<LO, GO, Node> import_;
  bool isAlone_;
};

/// Gives local indices to ids as they are met. Its ghosts then make a Halo.
class LocalIndices {
 public:
  explicit LocalIndices(const Map& map)
      : ownCount_(localSize(map)), firstId_(map.getMinGlobalIndex()) {}

  LO of(GO id) {
    if (id >= firstId_ && id < firstId_ + ownCount_) return static_cast<LO>(id - firstId_);
    const auto [place, isNew] = ghostIndices_.emplace(id, size());
    if (isNew) ghostIds_.push_back(id);
    return place->second;
  }
  GO idOf(LO i) const { return i < ownCount_ ? firstId_ + i : ghostIds_[i - ownCount_]; }
  LO size() const { return ownCount_ + static_cast<LO>(ghostIds_.size()); }
  const std::vector<GO>& ghostIds() const { return ghostIds_; }

 private:
  LO ownCount_;
  GO firstId_;
  std::vector<GO> ghostIds_;
  std::unordered_map<GO, LO> ghostIndices_;
};

}  // namespace TraceCap::detail
