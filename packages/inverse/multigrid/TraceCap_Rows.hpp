// One rank's compressed rows, as plain arrays for the multigrid setup.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <memory>
#include <utility>
#include <vector>

#include "core/TraceCap_Memory.hpp"
#include "core/TraceCap_Threads.hpp"
#include "sparse/TraceCap_Entries.hpp"

namespace TraceCap::detail {

/// Leaves new elements unset, so that a generous size costs nothing until it is used.
template <class T>
struct LazyAllocator : std::allocator<T> {
  template <class U>
  struct rebind {  // NOLINT(readability-identifier-naming)
    using other = LazyAllocator<U>;
  };

  T* allocate(size_t count) {
    T* items = static_cast<T*>(::operator new(count * sizeof(T), cacheLine));
    preferHugePages(items, count * sizeof(T));
    return items;
  }
  void deallocate(T* items, size_t /*count*/) { ::operator delete(items, cacheLine); }

  static constexpr std::align_val_t cacheLine{64};

  void construct(T* /*item*/) {}
  void construct(T* item, const T& value) { *item = value; }
};

template <class T>
using Array = std::vector<T, LazyAllocator<T>>;

/// Rows that are written one after another.
struct RowStore {
  RowStore() : RowStore(0, 0) {}
  RowStore(LO rows, size_t capacity) : starts(rows + 1), columns(capacity), values(capacity) {
    starts[0] = 0;
  }

  operator Rows() const { return {count, starts.data(), columns.data(), values.data()}; }

  /// Before adding that many entries. It grows to what the rows so far predict for all.
  void makeRoomFor(size_t more) {
    if (size + more <= columns.size()) return;
    const double perRow = static_cast<double>(size + more) / (count + 1);
    const auto predicted = static_cast<size_t>(1.15 * perRow * static_cast<double>(starts.size()));
    columns.resize(std::min(predicted, 20 * (size + more)));
    values.resize(columns.size());
  }
  void add(LO column, double value) {
    columns[size] = column;
    values[size++] = value;
  }
  /// Without a branch. It needs room in any case.
  void addIf(bool isKept, LO column, double value) {
    columns[size] = column;
    values[size] = value;
    size += isKept ? 1 : 0;
  }
  void endRow() { starts[++count] = size; }

  /// Calls write(rows, store) on each thread's share, and joins what they have written.
  static RowStore onThreads(LO rows, const std::function<void(Range, RowStore&)>& write);

  Array<size_t> starts;
  Array<LO> columns;
  Array<double> values;
  LO count = 0;
  size_t size = 0;
};

/// Of the first `rows` rows.
RowStore transposeOf(const Rows& A, LO rows, LO columns);

/// Keeps the order of the ranks that sent them.
void sortByRow(std::vector<Entry>& entries);

/// Sums the terms of one sparse row at a time. A column that has no term yet holds -0.
class Accumulator {
 public:
  explicit Accumulator(size_t columns)
      : sums_(columns, unused), touched_(columns + 1), end_(touched_.data()) {}

  void add(LO column, double value) {
    std::uint64_t before = 0;
    std::memcpy(&before, &sums_[column], sizeof(before));
    sums_[column] += value + 0.0;  // No sum is -0 unless all of its terms are.
    *end_ = column;
    end_ += before == unusedBits ? 1 : 0;
  }

  size_t size() const { return end_ - touched_.data(); }

  /// Calls visit(column, sum), and starts the next row.
  template <class Visit>
  void drain(Visit visit) {
    const LO* last = std::exchange(end_, touched_.data());
    for (const LO* column = touched_.data(); column < last; ++column) {
      visit(*column, std::exchange(sums_[*column], unused));
    }
  }

 private:
  static constexpr double unused = -0.0;
  static constexpr std::uint64_t unusedBits = std::uint64_t{1} << 63U;

  Array<double> sums_;
  Array<LO> touched_;
  LO* end_;
};

}  // namespace TraceCap::detail
