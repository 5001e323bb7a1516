#include "inverse/multigrid/TraceCap_Ordering.hpp"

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

}  // namespace

Ordering Ordering::compact(const Rows& A) {
  if (!scatters(A)) return {};
  constexpr LO unplaced = -1;
  constexpr LO ahead = 8;
  Ordering order{Array<LO>(A.count + 2 * ahead, 0), Array<LO>(A.count, unplaced)};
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

}  // namespace TraceCap::detail
