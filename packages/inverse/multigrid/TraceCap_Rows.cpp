#include "inverse/multigrid/TraceCap_Rows.hpp"

#include <map>
#include <mutex>

namespace TraceCap::detail {

RowStore RowStore::onThreads(LO rows, const std::function<void(Range, RowStore&)>& write) {
  std::map<LO, RowStore> shares;
  std::mutex sharing;
  forEachShare(rows, [&](Range share) {
    RowStore store(share.last - share.first, 0);
    write(share, store);
    const std::lock_guard lock(sharing);
    shares[share.first] = std::move(store);
  });
  if (shares.size() == 1) return std::move(shares[0]);

  std::map<LO, size_t> offsets;
  size_t size = 0;
  for (const auto& [first, store] : shares) offsets[first] = std::exchange(size, size + store.size);
  RowStore all(rows, size);
  std::tie(all.count, all.size) = std::pair(rows, size);
  forEachShare(rows, [&](Range share) {
    const RowStore& store = shares.at(share.first);
    const size_t offset = offsets.at(share.first);
    for (LO i = 1; i <= store.count; ++i) all.starts[share.first + i] = offset + store.starts[i];
    std::copy_n(store.columns.data(), store.size, all.columns.data() + offset);
    std::copy_n(store.values.data(), store.size, all.values.data() + offset);
  });
  return all;
}

RowStore transposeOf(const Rows& A, LO rows, LO columns) {
  RowStore T(columns + 1, A.starts[rows]);
  std::fill(T.starts.begin(), T.starts.end(), 0);
  for (size_t k = 0; k < A.starts[rows]; ++k) ++T.starts[A.columns[k] + 2];
  std::partial_sum(T.starts.begin(), T.starts.end(), T.starts.begin());
  for (LO i = 0; i < rows; ++i) {
    A.forEachIn(i, [&](LO j, double a) {
      const size_t k = T.starts[j + 1]++;
      T.columns[k] = i;
      T.values[k] = a;
    });
  }
  T.count = columns;
  T.size = A.starts[rows];
  return T;
}

void sortByRow(std::vector<Entry>& entries) {
  std::stable_sort(entries.begin(), entries.end(),
                   [](const Entry& a, const Entry& b) { return a.row < b.row; });
}

}  // namespace TraceCap::detail
