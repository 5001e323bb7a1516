// Several sweeps over a level in one pass through memory. Each follows the one before at the
// distance of the matrix's bandwidth, while those rows are still in the cache. The rows near
// another thread's or another rank's have to wait for them, and come last.
#pragma once

#include "inverse/multigrid/TraceCap_Halo.hpp"
#include "inverse/multigrid/TraceCap_SlicedMatrix.hpp"

namespace TraceCap::detail {

struct Sweep {
  /// On one chunk. It may read what earlier sweeps have written in the matrix's columns.
  std::function<void(Range)> work;
  /// Fetches the ghosts that it reads; empty if it reads its own rows alone.
  std::function<void()> prepare{};
};
using Sweeps = std::vector<Sweep>;

inline Sweeps operator+(Sweeps first, const Sweeps& then) {
  first.insert(first.end(), then.begin(), then.end());
  return first;
}

class Pipeline {
 public:
  Pipeline() = default;
  Pipeline(const SlicedMatrix& A, const Halo& halo);

  /// Collective. Numbers too small for a normal float count as zero, since they are very slow.
  void run(const Sweeps& sweeps) const;

 private:
  LO rows_ = 0;
  /// In chunks: the bandwidth, and each one's distance from the nearest that another rank touches.
  LO lag_ = 0;
  std::vector<LO> clearance_;
};

}  // namespace TraceCap::detail
