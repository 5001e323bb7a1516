// From nodes with N unknowns to aggregates with M. On each aggregate the modes of least energy are
// B = T B', with orthonormal columns in T. B' holds the next level's modes, and
//
//   P = (I - omega D^-1 A) T.
#pragma once

#include <optional>

#include "inverse/multigrid/blocks/TraceCap_BlockSmoother.hpp"
#include "inverse/multigrid/blocks/TraceCap_NodeAggregation.hpp"

namespace TraceCap::detail {

/// Per node, a column for each mode.
template <int N, int M>
using Modes = Array<Block<double, N, M>>;

/// Turns B into T, by Gram-Schmidt, and returns B'. A mode that an aggregate is too small to show
/// leaves a zero column.
template <int N, int M>
Modes<M, M> orthonormalize(Modes<N, M>& B, const Aggregates& aggregates) {
  constexpr double dependent = 1e-20;
  std::vector<std::vector<LO>> members(aggregates.count);
  for (LO i = 0; i < static_cast<LO>(B.size()); ++i) {
    if (aggregates.of[i] != Aggregates::none) members[aggregates.of[i]].push_back(i);
  }
  Modes<M, M> coarse(aggregates.count);
  forEachNode(aggregates.count, [&](LO I) {
    const auto forEachUnknown = [&](auto visit) {
      for (const LO i : members[I]) std::for_each(B[i].rows.begin(), B[i].rows.end(), visit);
    };
    Small<double, M> given{};
    forEachUnknown([&](const auto& row) { given += row * row; });
    for (int k = 0; k < M; ++k) {
      Small<double, M> dots{};
      forEachUnknown([&](const auto& row) { dots += row[k] * row; });
      const double scale = dots[k] > dependent * given[k] ? 1 / std::sqrt(dots[k]) : 0;
      for (int before = 0; before < k; ++before) dots.set(before, 0);
      const Small<double, M> shares = coarse[I][k] = scale * dots;
      forEachUnknown([&](auto& row) {
        const double t = scale * row[k];
        row = row - t * shares;
        row.set(k, t);
      });
    }
  });
  return coarse;
}

template <class T, int N, int M>
class BlockTransfer {
 public:
  using Fine = BlockRows<Block<T, N, N>>;
  using Coarse = BlockRows<Block<T, M, M>>;

  /// Collective, as are the others that take the halo.
  BlockTransfer(const Fine& A, const BlockSmoother<T, N>& smoother, const Halo& fine,
                Modes<N, M> B) {
    const LO n = A.count();
    std::vector<char> isFree(n);
    for (LO i = 0; i < n; ++i) isFree[i] = B[i].squaredNorm() > 0 ? 1 : 0;
    const Aggregates aggregates = aggregateNodes(linksOf(A, isFree), isFree);
    map_ = contiguousMap(aggregates.count, fine.map()->getComm());
    indices_.emplace(*map_);
    modes_ = orthonormalize(B, aggregates);

    const Rectangular own(n, aggregates.count, [&](LO i, auto& row) {
      for (int r = 0; r < N && isFree[i] != 0; ++r) {
        row[aggregates.of[i]][r] = B[i][r].template as<T>();
      }
    });
    const Rectangular ghosts = ghostRowsOf(own, fine);
    const auto omega = static_cast<T>(1.4 / smoother.largestEigenvalue());
    P_ = Rectangular(n, indices_->size(), [&](LO i, auto& row) {
      if (isFree[i] == 0) return;
      addProduct(A[i], own, ghosts, row);
      Block<T, N, N> step = smoother.transposedInverse(i);
      for (Small<T, N>& line : step.rows) line = -omega * line;
      row.row().forEach(
          [&](LO, Rectangle& p) { p.addTransposedProduct(step, std::exchange(p, {})); });
      own[i].forEach([&](LO I, const Rectangle& t) { row[I] += t; });
    });
    indexByColumn();
  }

  const MapPtr& coarseMap() const { return map_; }
  const std::vector<GO>& coarseGhosts() const { return indices_->ghostIds(); }
  const Modes<M, M>& coarseModes() const { return modes_; }

  /// P^T A P, with 1 on the diagonal where T has a zero column. It may add to the coarse ghosts.
  Coarse galerkinProduct(const Fine& A, const Halo& fine) {
    const Rectangular ghosts = ghostRowsOf(P_, fine);
    const Rectangular AP(A.count(), indices_->size(), [&](LO i, auto& row) {
      if (P_[i].length > 0) addProduct(A[i], P_, ghosts, row);
    });
    const auto addOwnTerms = [&](LO I, typename Coarse::Draft& row) {
      for (size_t k = starts_[I]; k < starts_[I + 1]; ++k) {
        const Rectangle p = *uses_[k].block;
        AP[uses_[k].row].forEach(
            [&](LO J, const Rectangle& y) { row[J].addTransposedProduct(p, y); });
      }
    };
    const LO count = localSize(*map_);
    const Coarse arrived =
        sentToOwners(Coarse(columnCount() - count, indices_->size(),
                            [&](LO k, auto& row) { addOwnTerms(count + k, row); }));
    return {count, indices_->size(), [&](LO I, typename Coarse::Draft& row) {
              addOwnTerms(I, row);
              arrived[I].forEach([&](LO J, const auto& terms) { row[J] += terms; });
              for (int m = 0; m < M; ++m) {
                if (modes_[I][m][m] == 0) row[I][m].set(m, 1);
              }
            }};
  }

  /// b = P^T r, with this rank's terms for the ghosts.
  template <class Real>
  void restrict(const Small<Real, N>* r, Array<Small<Real, M>>& b) const {
    forEachNode(columnCount(), [this, r, to = b.data()](LO I) {
      Small<Real, M> sum{};
      for (size_t k = starts_[I]; k < starts_[I + 1]; ++k) {
        sum += uses_[k].block->transposedTimes(r[uses_[k].row]);
      }
      to[I] = sum;
    });
    std::fill(b.begin() + columnCount(), b.end(), Small<Real, M>{});
  }

  /// x += P e
  template <class Real>
  void correct(const Small<Real, M>* e, Small<Real, N>* x) const {
    forEachNode(P_.count(), [this, e, x](LO i) { x[i] += times<N>(P_[i], e); });
  }

 private:
  using Rectangle = Block<T, N, M>;
  using Rectangular = BlockRows<Rectangle>;
  struct Use {
    const Rectangle* block;
    LO row;
  };

  LO columnCount() const { return static_cast<LO>(starts_.size()) - 1; }

  /// row += a P, for a P whose rows are own ones and those of the ghosts.
  static void addProduct(const typename Fine::Row& a, const Rectangular& own,
                         const Rectangular& ghosts, typename Rectangular::Draft& row) {
    a.forEach([&, n = own.count()](LO j, const Block<T, N, N>& aij) {
      (j < n ? own[j] : ghosts[j - n]).forEach([&](LO J, const Rectangle& p) {
        row[J].addProduct(aij, p);
      });
    });
  }

  Rectangular ghostRowsOf(const Rectangular& own, const Halo& fine) {
    std::vector<BlockEntry<Rectangle>> entries;
    std::vector<int> ranks;
    fine.forEachShared([&](int rank, LO i) {
      own[i].forEach([&](LO J, const Rectangle& p) {
        entries.push_back({fine.idOf(i), indices_->idOf(J), p});
        ranks.push_back(rank);
      });
    });
    entries = sendTo(fine.comm(), ranks, std::move(entries));
    LocalIndices rows(*fine.map());
    for (const GO id : fine.ghostIds()) rows.of(id);
    for (auto& entry : entries) {
      entry.row = rows.of(entry.row) - fine.ownCount();
      entry.column = indices_->of(entry.column);
    }
    return Rectangular::of(entries, fine.size() - fine.ownCount(), indices_->size());
  }

  /// Given this rank's terms for the coarse ghosts' rows, the others' terms for its own.
  Coarse sentToOwners(const Coarse& ofGhosts) {
    std::vector<BlockEntry<Block<T, M, M>>> entries;
    std::vector<GO> ids;
    for (LO k = 0; k < ofGhosts.count(); ++k) {
      ofGhosts[k].forEach([&](LO J, const auto& terms) {
        entries.push_back({ids.emplace_back(coarseGhosts()[k]), indices_->idOf(J), terms});
      });
    }
    entries = sendTo(*map_->getComm(), ownersOf(*map_, ids), std::move(entries));
    for (auto& entry : entries) {
      entry.row = indices_->of(entry.row);
      entry.column = indices_->of(entry.column);
    }
    return Coarse::of(entries, localSize(*map_), indices_->size());
  }

  void indexByColumn() {
    starts_.assign(indices_->size() + 1, 0);
    for (LO i = 0; i < P_.count(); ++i) {
      P_[i].forEach([&](LO I, const Rectangle&) { ++starts_[I + 1]; });
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    uses_.resize(starts_.back());
    std::vector<size_t> next = starts_;
    for (LO i = 0; i < P_.count(); ++i) {
      P_[i].forEach([&](LO I, const Rectangle& p) { uses_[next[I]++] = {&p, i}; });
    }
  }

  MapPtr map_;
  std::optional<LocalIndices> indices_;
  Modes<M, M> modes_;
  Rectangular P_;
  /// P's blocks, column by column.
  std::vector<size_t> starts_;
  Array<Use> uses_;
};

}  // namespace TraceCap::detail
