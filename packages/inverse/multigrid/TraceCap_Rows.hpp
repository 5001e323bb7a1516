// One rank's compressed rows, as plain arrays for the multigrid setup.
#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "core/TraceCap_Types.hpp"

namespace TraceCap::detail {

/// Leaves new elements unset, so that a generous size costs nothing until it is used. Large arrays
/// ask for huge pages: faulting small ones in takes a third of the setup.
template <class T>
struct LazyAllocator : std::allocator<T> {
  template <class U>
  struct rebind {  // NOLINT(readability-identifier-naming)
    using other = LazyAllocator<U>;
  };

  T* allocate(size_t count) {
    T* items = std::allocator<T>::allocate(count);
#ifdef MADV_HUGEPAGE
    constexpr size_t hugePage = size_t{2} << 20U;
    void* first = items;
    size_t bytes = count * sizeof(T);
    if (std::align(hugePage, hugePage, first, bytes) != nullptr) madvise(first, bytes / hugePage * hugePage, MADV_HUGEPAGE);
#endif
    return items;
  }

  void construct(T* /*item*/) {}
  void construct(T* item, const T& value) { *item = value; }
};

template <class T>
using Array = std::vector<T, LazyAllocator<T>>;

/// A view. Columns count the rank's own unknowns first, and then its ghosts.
struct Rows {
  size_t entries() const { return starts[count]; }

  /// Calls visit(column, value).
  template <class Visit>
  void forEachIn(LO row, Visit visit) const {
    for (size_t k = starts[row], end = starts[row + 1]; k < end; ++k) visit(columns[k], values[k]);
  }

  LO count;
  const size_t* starts;
  const LO* columns;
  const double* values;
};

/// Rows that are written one after another.
struct RowStore {
  explicit RowStore(LO rows = 0, size_t capacity = 0) : starts(rows + 1), columns(capacity), values(capacity) {
    starts[0] = 0;
  }

  operator Rows() const { return {count, starts.data(), columns.data(), values.data()}; }

  /// Before adding that many entries.
  void makeRoomFor(size_t more) {
    if (size + more <= columns.size()) return;
    columns.resize(2 * (size + more));
    values.resize(columns.size());
  }
  void add(LO column, double value) {
    columns[size] = column;
    values[size++] = value;
  }
  void endRow() { starts[++count] = size; }

  Array<size_t> starts;
  Array<LO> columns;
  Array<double> values;
  LO count = 0;
  size_t size = 0;
};

/// Sums the terms of one sparse row at a time.
class Accumulator {
 public:
  explicit Accumulator(size_t columns) : sums_(columns, 0.0), touched_(columns + 1), isTouched_(columns, 0) {}

  /// Without a branch, which would be mispredicted.
  void add(LO column, double value) {
    sums_[column] += value;
    touched_[count_] = column;
    count_ += 1 - isTouched_[column];
    isTouched_[column] = 1;
  }

  size_t size() const { return count_; }

  /// Calls visit(column, sum), and starts the next row.
  template <class Visit>
  void drain(Visit visit) {
    for (size_t k = 0; k < count_; ++k) {
      const LO column = touched_[k];
      isTouched_[column] = 0;
      visit(column, std::exchange(sums_[column], 0));
    }
    count_ = 0;
  }

 private:
  Array<double> sums_;
  Array<LO> touched_;
  /// Not chars, which the compiler must assume to alias everything.
  Array<std::uint16_t> isTouched_;
  size_t count_ = 0;
};

}  // namespace TraceCap::detail
#include <cstdlib>
inline double knob(const char* n, double d) { const char* v = getenv(n); return v ? atof(v) : d; }
