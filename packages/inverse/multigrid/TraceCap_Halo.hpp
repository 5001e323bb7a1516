// A level's unknowns on one rank: its own, and then the ghosts, which other ranks own.
#pragma once

#include <unordered_map>

#include "inverse/multigrid/TraceCap_Rows.hpp"
#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::detail {

/// It sends the messages itself: Tpetra's Import takes no floats, and costs more than a coarse
/// level's work.
class Halo {
 public:
  /// Collective, as are all exchanges.
  /// \param map  contiguous
  Halo(MapPtr map, std::vector<GO> ghostIds);
  explicit Halo(const Matrix& A) : Halo(A.getRowMap(), ghostsOf(A)) {}

  const MapPtr& map() const { return map_; }
  const Comm& comm() const { return *map_->getComm(); }
  LO ownCount() const { return ownCount_; }
  LO size() const { return ownCount_ + static_cast<LO>(ghostIds_.size()); }
  GO idOf(LO i) const { return i < ownCount_ ? firstId_ + i : ghostIds_[i - ownCount_]; }
  const std::vector<GO>& ghostIds() const { return ghostIds_; }
  /// The own rows that are ghosts elsewhere, once for each such rank.
  const std::vector<LO>& sharedRows() const { return shared_.rows; }

  /// Calls visit(rank, row) for each of them.
  template <class Visit>
  void forEachShared(Visit visit) const {
    auto row = shared_.rows.begin();
    for (size_t k = 0; k < shared_.ranks.size(); ++k) {
      for (int left = shared_.counts[k]; left > 0; --left) visit(shared_.ranks[k], *row++);
    }
  }

  /// For own unknowns that are stored at these places. idOf() then holds for ghosts alone.
  void reorder(const LO* places);

  /// Calls put(ghost, valueOf(its row on the owner)).
  template <class T, class ValueOf, class Put>
  void toGhosts(ValueOf valueOf, Put put) const {
    exchange<T>(shared_, ghosts_, valueOf, put);
  }
  template <class T>
  void updateGhosts(T* x) const {
    toGhosts<T>([x](LO i) { return x[i]; }, [x](LO i, const T& value) { x[i] = value; });
  }
  template <class T>
  void addGhostsToOwners(T* x) const {
    exchange<T>(
        ghosts_, shared_, [x](LO i) { return x[i]; }, [x](LO i, const T& value) { x[i] += value; });
  }

 private:
  /// Local indices, rank after rank.
  struct Side {
    void add(int rank, LO row);
    std::vector<LO> rows;
    std::vector<int> ranks;
    std::vector<int> counts;
  };

  template <class T, class ValueOf, class Put>
  void exchange(const Side& from, const Side& to, ValueOf valueOf, Put put) const {
    if (from.rows.empty() && to.rows.empty()) return;
    Array<T> sent(from.rows.size());
    Array<T> arrived(to.rows.size());
    for (size_t k = 0; k < sent.size(); ++k) sent[k] = valueOf(from.rows[k]);
    exchangeBytes(from, sent.data(), to, arrived.data(), sizeof(T));
    for (size_t k = 0; k < arrived.size(); ++k) put(to.rows[k], arrived[k]);
  }
  void exchangeBytes(const Side& from, const void* sent, const Side& to, void* arrived,
                     int itemBytes) const;

  MapPtr map_;
  LO ownCount_;
  GO firstId_;
  std::vector<GO> ghostIds_;
  Side shared_;
  Side ghosts_;
  int tag_ = 0;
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
