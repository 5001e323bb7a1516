#include "inverse/multigrid/TraceCap_Pipeline.hpp"

namespace TraceCap::detail {
namespace {

class WithoutSubnormals {
#ifdef __SSE__
 public:
  WithoutSubnormals() { _mm_setcsr(before_ | flushToZero | subnormalsAreZero); }
  WithoutSubnormals(const WithoutSubnormals&) = delete;
  WithoutSubnormals& operator=(const WithoutSubnormals&) = delete;
  ~WithoutSubnormals() { _mm_setcsr(before_); }

 private:
  static constexpr unsigned flushToZero = 0x8000;
  static constexpr unsigned subnormalsAreZero = 0x40;
  unsigned before_ = _mm_getcsr();
#endif
};

}  // namespace

Pipeline::Pipeline(const SlicedMatrix& A, const Halo& halo) : rows_(A.rowCount()) {
  constexpr LO far = std::numeric_limits<LO>::max() - 1;
  for (const SlicedMatrix::Survey& survey : A.surveys()) {
    lag_ = std::max(lag_, chunksIn(survey.reach));
    clearance_.push_back(survey.hasGhosts ? 0 : far);
  }
  for (const LO i : halo.sharedRows()) clearance_[i / rowsPerChunk] = 0;
  // The spare lanes of the last slice lie on the first ghosts.
  if (rows_ > 0 && halo.size() > rows_) clearance_.back() = 0;
  const LO chunks = chunksIn(rows_);
  for (LO c = 1; c < chunks; ++c) clearance_[c] = std::min(clearance_[c], clearance_[c - 1] + 1);
  for (LO c = chunks - 1; c > 0; --c) {
    clearance_[c - 1] = std::min(clearance_[c - 1], clearance_[c] + 1);
  }
}

void Pipeline::run(const Sweeps& sweeps) const {
  if (sweeps.empty()) return;
  const LO chunks = chunksIn(rows_);
  const auto count = static_cast<LO>(sweeps.size());
  // One that writes its own rows must still wait for an earlier one that reads them as neighbours.
  std::vector<LO> delays(count);
  for (LO k = 1; k < count; ++k) {
    delays[k] = delays[k - 1] + (sweeps[k].prepare || sweeps[k - 1].prepare ? lag_ : 0);
  }
  std::vector<LO> done(chunks);

  if (sweeps[0].prepare) sweeps[0].prepare();
  forEachShare(rows_, [&](Range share) {
    [[maybe_unused]] const WithoutSubnormals mode;
    const LO first = share.first / rowsPerChunk;
    const LO last = chunksIn(share.last);
    for (LO front = first; front < last + delays.back(); ++front) {
      for (LO k = 0; k < count; ++k) {
        const LO c = front - delays[k];
        if (c < first || c >= last) continue;
        const bool isClear = (first == 0 || c - first >= delays[k]) &&
                             (last == chunks || last - c > delays[k]) &&
                             (k == 0 || clearance_[c] > delays[k]);
        if (isClear) sweeps[done[c]++].work(rowsOfChunk(c, rows_));
      }
    }
  });

  for (LO k = 1; k < count; ++k) {
    if (sweeps[k].prepare) sweeps[k].prepare();
    std::vector<LO> waiting;
    for (LO c = 0; c < chunks; ++c) {
      if (done[c] <= k) waiting.push_back(c);
    }
    shareAmongThreads(static_cast<LO>(waiting.size()), fewestRowsPerThread / rowsPerChunk,
                      [&](Range share) {
                        [[maybe_unused]] const WithoutSubnormals mode;
                        for (LO w = share.first; w < share.last; ++w) {
                          sweeps[k].work(rowsOfChunk(waiting[w], rows_));
                        }
                      });
  }
}

}  // namespace TraceCap::detail
