// A level of nodes with N unknowns and M modes, and those below it. It stores numbers of type T.
#pragma once

#include "core/TraceCap_Poll.hpp"
#include "inverse/direct/TraceCap_DirectSolver.hpp"
#include "inverse/multigrid/TraceCap_CoarseLevels.hpp"
#include "inverse/multigrid/blocks/TraceCap_BlockTransfer.hpp"

namespace TraceCap::detail {

/// All calls are collective.
template <class T, int N, int M>
class BlockLevel {
 public:
  using Square = Block<T, N, N>;

  /// \param isLast  whether to solve it directly
  BlockLevel(Modes<N, M> modes, int depth, bool isLast)
      : modes_(std::move(modes)), depth_(depth), isLast_(isLast) {}

  /// The first call also makes the transfers, which later ones keep.
  void setMatrix(Halo halo, BlockRows<Square> A) {
    poll();
    smoother_.reset();
    halo_.emplace(std::move(halo));
    A_ = std::move(A);
    vectors_ = {};
    if (isLast_) return factor();
    smoother_.emplace(A_, *halo_);
    if (!transfer_) coarsen();
    if (next_ == nullptr) return;
    auto coarse = transfer_->galerkinProduct(A_, *halo_);
    next_->setMatrix(Halo(transfer_->coarseMap(), transfer_->coarseGhosts()), std::move(coarse));
  }

  /// About the least x^T A x / x^T x that this level and those below it stand for.
  double leastEnergy() const {
    if (isLast_) return smallestEigenvalue();
    const double own = globalMin(halo_->comm(), smoother_->smallestPivot());
    return next_ != nullptr ? std::min(next_->leastEnergy(), own) : own;
  }

  const Halo& halo() const { return *halo_; }
  template <class Real>
  NodeVectors<Real, N>& vectors() {
    auto& own = std::get<NodeVectors<Real, N>>(vectors_);
    for (auto* values : {&own.b, &own.x, &own.r}) values->resize(halo_->size(), Small<Real, N>{});
    return own;
  }

  /// Improves x, or sets it if `fromZero`.
  template <class Real>
  void cycle(bool fromZero) {
    using Direction = typename BlockSmoother<T, N>::Direction;
    NodeVectors<Real, N>& v = vectors<Real>();
    if (isLast_) return solveDirectly(v);
    if (fromZero) {
      smoother_->sweepFromZero(v);
    } else {
      smoother_->sweep(Direction::Forward, v);
      smoother_->residual(v);
    }
    if (next_ != nullptr) {
      NodeVectors<Real, M>& coarse = next_->template vectors<Real>();
      transfer_->restrict(v.r.data(), coarse.b);
      next_->halo().addGhostsToOwners(coarse.b.data());
      next_->template cycle<Real>(true);
      if (correctsTwice_) next_->template cycle<Real>(false);
      next_->halo().updateGhosts(coarse.x.data());
      transfer_->correct(coarse.x.data(), v.x.data());
    }
    smoother_->sweep(Direction::Backward, v);
  }

 private:
  void coarsen() {
    constexpr GO fewRows = 600;
    constexpr GO fewNodesPerRank = 4;
    // Deep down, latency would make a second correction dear.
    constexpr int mostLevelsCorrectedTwice = 3;
    transfer_.emplace(A_, *smoother_, *halo_, std::move(modes_));
    const GO nodes = globalSize(*halo_->map());
    const GO coarse = globalSize(*transfer_->coarseMap());
    if (coarse == 0) return;
    const bool isNextLast = M * coarse <= fewRows || 5 * coarse > 4 * nodes ||
                            coarse <= fewNodesPerRank * halo_->comm().getSize();
    correctsTwice_ = !isNextLast && depth_ < mostLevelsCorrectedTwice && 4 * coarse < nodes;
    next_ = std::make_unique<BlockLevel<T, M, M>>(transfer_->coarseModes(), depth_ + 1, isNextLast);
  }

  void factor() {
    // A free body's matrix is singular, and its loads have no part along the motions.
    constexpr double shift = 1e-12;
    std::vector<Entry> entries;
    for (LO i = 0; i < A_.count(); ++i) {
      A_[i].forEach([&](LO j, const Square& a) {
        for (int e = 0; e < N * N; ++e) {
          const double value = a[e / N][e % N] * (i == j && e / N == e % N ? 1 + shift : 1);
          entries.push_back({N * halo_->idOf(i) + e / N, N * halo_->idOf(j) + e % N, value});
        }
      });
    }
    inverse_ = coarseLevelsCycle(contiguousMap(N * A_.count(), halo_->map()->getComm()),
                                 std::move(entries), direct());
  }

  template <class Real>
  void solveDirectly(NodeVectors<Real, N>& v) const {
    std::vector<double> values(N * A_.count());
    for (LO k = 0; k < N * A_.count(); ++k) values[k] = v.b[k / N][k % N];
    values = valuesOf(product(inverse_, vectorOf(inverse_->getRangeMap(), values)));
    for (LO k = 0; k < N * A_.count(); ++k) v.x[k / N].set(k % N, values[k]);
  }

  double smallestEigenvalue() const {
    const MapPtr map = inverse_->getRangeMap();
    const Vector x =
        *product(inverse_, product(inverse_, vectorOf(map, noiseFor(*map)))).getVector(0);
    return x.norm2() / product(inverse_, x).getVector(0)->norm2();
  }

  Modes<N, M> modes_;
  int depth_;
  bool isLast_;
  std::optional<Halo> halo_;
  BlockRows<Square> A_;
  std::optional<BlockSmoother<T, N>> smoother_;
  std::optional<BlockTransfer<T, N, M>> transfer_;
  std::unique_ptr<BlockLevel<T, M, M>> next_;
  bool correctsTwice_ = false;
  Op inverse_;
  std::tuple<NodeVectors<float, N>, NodeVectors<double, N>> vectors_;
};

}  // namespace TraceCap::detail
