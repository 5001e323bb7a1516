// Gauss-Seidel on the nodes. Batches of one colour do not touch, so threads can share them and
// still give the result of one. Across ranks it is Jacobi's method, with a diagonal raised to make
// up for that.
#pragma once

#include "inverse/multigrid/blocks/TraceCap_BlockRows.hpp"

namespace TraceCap::detail {

/// The batches of each colour.
/// \param neighbours  per batch, those in which its rows have columns
std::vector<std::vector<LO>> colouredBatches(std::vector<std::vector<LO>> neighbours);

template <class Real, int N>
struct NodeVectors {
  Array<Small<Real, N>> b;
  /// With room for the ghosts.
  Array<Small<Real, N>> x;
  Array<Small<Real, N>> r;
};

template <class T, int N>
class BlockSmoother {
 public:
  using Square = Block<T, N, N>;
  enum class Direction { Forward, Backward };

  /// The matrix and the halo must outlive it. It moves to the front of each row the blocks of the
  /// nodes that a forward sweep takes earlier.
  BlockSmoother(const BlockRows<Square>& A, const Halo& halo)
      : A_(A), halo_(halo), earlier_(A.count()), inverses_(A.count()), pivots_(A.count()) {
    const LO n = A.count();
    colours_ = colouredBatches(neighbouringBatches());
    std::vector<LO> colourOf(chunksIn(n, nodesPerBatch));
    for (LO colour = 0; colour < static_cast<LO>(colours_.size()); ++colour) {
      for (const LO batch : colours_[colour]) colourOf[batch] = colour;
    }
    const auto turnOf = [&](LO i) { return std::pair(colourOf[i / nodesPerBatch], i); };
    forEachNode(n, [&](LO i) {
      const auto& row = A[i];
      Square diagonal{};
      Small<T, N> outside{};
      LO front = 0;
      for (LO k = 0; k < row.length; ++k) {
        const LO j = row.columns[k];
        if (j == i) diagonal = row.blocks[k];
        for (int e = 0; j >= n && e < N * N; ++e) {
          outside.values[e / N] += std::abs(row.blocks[k][e / N][e % N]);
        }
        if (j >= n || !(turnOf(j) < turnOf(i))) continue;
        std::swap(row.columns[k], row.columns[front]);
        std::swap(row.blocks[k], row.blocks[front++]);
      }
      for (int r = 0; r < N; ++r) {
        diagonal[r].values[r] += std::copysign(outside[r] / 2, diagonal[r][r]);
      }
      earlier_[i] = front;
      pivots_[i] = static_cast<float>(invertTransposing(diagonal));
      inverses_[i] = diagonal;
    });
  }

  /// Of D, the diagonal blocks.
  const Square& transposedInverse(LO i) const { return inverses_[i]; }
  double smallestPivot() const {
    return pivots_.empty() ? HUGE_VAL : *std::min_element(pivots_.begin(), pivots_.end());
  }

  /// A forward sweep from x = 0, and its residual, for the cost of one product.
  template <class Real>
  void sweepFromZero(NodeVectors<Real, N>& v) const {
    inTurn(Direction::Forward, [this, b = v.b.data(), x = v.x.data(), r = v.r.data()](LO i) {
      r[i] = b[i] - times<N>(A_[i].before(earlier_[i]), x);
      x[i] = inverses_[i].transposedTimes(r[i]);
    });
    halo_.updateGhosts(v.x.data());
    forEachNode(A_.count(), [this, x = v.x.data(), r = v.r.data()](LO i) {
      r[i] = r[i] - times<N>(A_[i].from(earlier_[i]), x);
    });
  }

  /// x_i += D_i^-1 (b - A x)_i, node after node.
  template <class Real>
  void sweep(Direction direction, NodeVectors<Real, N>& v) const {
    halo_.updateGhosts(v.x.data());
    inTurn(direction, [this, b = v.b.data(), x = v.x.data()](LO i) {
      x[i] += inverses_[i].transposedTimes(b[i] - times<N>(A_[i], x));
    });
  }

  /// r = b - A x
  template <class Real>
  void residual(NodeVectors<Real, N>& v) const {
    halo_.updateGhosts(v.x.data());
    forEachNode(A_.count(), [this, b = v.b.data(), x = v.x.data(), r = v.r.data()](LO i) {
      r[i] = b[i] - times<N>(A_[i], x);
    });
  }

  /// Of D^-1 A, from below, by a few steps of the power method. Collective.
  double largestEigenvalue() const {
    constexpr int steps = 6;
    const LO n = A_.count();
    Array<Small<T, N>> x(halo_.size(), Small<T, N>{});
    Array<Small<T, N>> next = x;
    std::vector<std::array<double, 2>> terms(n);
    for (LO i = 0; i < n; ++i) {
      for (int r = 0; r < N; ++r) {
        x[i].set(r, noiseAt(halo_.idOf(i), r) * std::sqrt(std::abs(inverses_[i][r][r])));
      }
    }
    for (int step = 0; step < steps; ++step, x.swap(next)) {
      halo_.updateGhosts(x.data());
      forEachNode(n, [&](LO i) {
        const Small<T, N> Ax = times<N>(A_[i], x.data());
        next[i] = inverses_[i].transposedTimes(Ax);
        terms[i] = {(Ax * next[i]).sum(), (Ax * x[i]).sum()};
      });
    }
    std::vector<double> sums(2);
    for (const auto& [above, below] : terms) {
      sums[0] += above;
      sums[1] += below;
    }
    sums = globalSums(halo_.comm(), sums);
    return std::max(1.0, sums[0] / sums[1]);
  }

 private:
  std::vector<std::vector<LO>> neighbouringBatches() const {
    const LO n = A_.count();
    std::vector<std::vector<LO>> neighbours(chunksIn(n, nodesPerBatch));
    std::vector<LO> lastSeenBy(neighbours.size(), -1);
    for (LO i = 0; i < n; ++i) {
      const LO batch = i / nodesPerBatch;
      A_[i].forEach([&](LO j, const Square&) {
        if (j < n && std::exchange(lastSeenBy[j / nodesPerBatch], batch) != batch) {
          neighbours[batch].push_back(j / nodesPerBatch);
        }
      });
    }
    return neighbours;
  }

  template <class Relax>
  void inTurn(Direction direction, const Relax& relax) const {
    const bool isForward = direction == Direction::Forward;
    const auto relaxAll = vectorized([relax, isForward](Range nodes) {
      for (LO k = 0; k < nodes.last - nodes.first; ++k) {
        relax(isForward ? nodes.first + k : nodes.last - 1 - k);
      }
    });
    for (size_t k = 0; k < colours_.size(); ++k) {
      const std::vector<LO>& batches = colours_[isForward ? k : colours_.size() - 1 - k];
      shareAmongThreads(static_cast<LO>(batches.size()), 1, [&](Range share) {
        for (LO m = share.first; m < share.last; ++m) {
          relaxAll(rowsOfChunk(batches[m], A_.count(), nodesPerBatch));
        }
      });
    }
  }

  const BlockRows<Square>& A_;
  const Halo& halo_;
  std::vector<std::vector<LO>> colours_;
  /// Per row, how many blocks are in front.
  Array<LO> earlier_;
  Array<Square> inverses_;
  Array<float> pivots_;
};

}  // namespace TraceCap::detail
