#include "inverse/multigrid/TraceCap_Ordering.hpp"

#include "inverse/multigrid/TraceCap_Lanes.hpp"

namespace TraceCap::detail {
namespace {

bool scatters(const Rows& A) {
  constexpr LO fitsInCache = 30'000;
  constexpr LO stride = 97;
  constexpr double fewFar = 0.05;
  double excess = 0;
  for (LO i = 0; i < A.count && A.count > fitsInCache; i += stride) {
    A.forEachIn(i, [&](LO j, double) {
      if (j < A.count) excess += (std::abs(j - i) > A.count / 16 ? 1 : 0) - fewFar;
    });
  }
  return excess > 0;
}

LO lengthOf(const Rows& A, LO i) { return static_cast<LO>(A.starts[i + 1] - A.starts[i]); }

bool isRagged(const Rows& A, const Ordering& order) {
  constexpr LO fewRows = 4000;
  constexpr LO stride = 37 * lanes;
  constexpr double mostPadded = 1.4;
  double excess = 0;
  for (LO first = 0; first + lanes <= A.count && A.count > fewRows; first += stride) {
    LO longest = 0;
    for (LO k = first; k < first + lanes; ++k) {
      const LO length = lengthOf(A, order.rows.empty() ? k : order.rows[k]);
      longest = std::max(longest, length);
      excess -= mostPadded * length;
    }
    excess += lanes * longest;
  }
  return excess > 0;
}

/// SlicedMatrix looks this far beyond the last row.
constexpr LO spareRows = 2 * lanes;

Ordering breadthFirst(const Rows& A) {
  constexpr LO unplaced = -1;
  constexpr LO ahead = spareRows / 2;
  Ordering order{Array<LO>(A.count + spareRows, 0), Array<LO>(A.count, unplaced)};
  LO placed = 0;
  const auto reach = [&](LO i) {
    if (i >= A.count || order.places[i] != unplaced) return;
    order.places[i] = placed;
    order.rows[placed++] = i;
  };
  for (LO next = 0, seed = 0; next < A.count; ++next) {
    while (next == placed) reach(seed++);
    __builtin_prefetch(A.starts + order.rows[next + 2 * ahead]);
    __builtin_prefetch(A.columns + A.starts[order.rows[next + ahead]]);
    A.forEachIn(order.rows[next], [&](LO j, double) { reach(j); });
  }
  return order;
}

}  // namespace

Ordering Ordering::compact(const Rows& A) {
  constexpr LO neighbourhood = 256;
  Ordering order = scatters(A) ? breadthFirst(A) : Ordering();
  if (!isRagged(A, order)) return order;
  if (order.rows.empty()) {
    order = {Array<LO>(A.count + spareRows, 0), Array<LO>(A.count)};
    std::iota(order.rows.begin(), order.rows.begin() + A.count, 0);
  }
  for (LO chunk = 0; chunk < chunksIn(A.count, neighbourhood); ++chunk) {
    const auto [first, last] = rowsOfChunk(chunk, A.count, neighbourhood);
    std::stable_sort(order.rows.begin() + first, order.rows.begin() + last,
                     [&](LO i, LO j) { return lengthOf(A, i) > lengthOf(A, j); });
    for (LO place = first; place < last; ++place) order.places[order.rows[place]] = place;
  }
  return order;
}

}  // namespace TraceCap::detail
