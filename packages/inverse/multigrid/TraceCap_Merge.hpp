// Sums the terms of eight sparse rows at once, column by column.
#pragma once

#include <map>

#include "inverse/multigrid/TraceCap_Lanes.hpp"
#include "inverse/multigrid/TraceCap_Rows.hpp"

namespace TraceCap::detail {

class Merge {
 public:
  /// The column of a lane that has no more.
  static constexpr Word noColumn = 0x7fffffff;

  explicit Merge(size_t mostTerms) : columns_(lanes * mostTerms), values_(columns_.size()) {}

  void add(const Words& column, const Floats& value) {
    store(columns_.data() + size_, value != 0 ? column : noColumn);
    store(values_.data() + size_, value);
    size_ += lanes;
  }

  /// Calls visit(columns, sums) with each lane's columns in ascending order, and starts anew.
  template <class Visit>
  void drain(Visit visit) {
    constexpr size_t manyTerms = 2000;
    const size_t size = std::exchange(size_, 0);
    if (size > lanes * manyTerms) return drainLongRows(size, visit);
    const Word* columns = columns_.data();
    const float* values = values_.data();
    Words column = each(noColumn);
    for (size_t k = 0; k < size; k += lanes) column = lesser(column, load(columns + k));
    while (any(column != noColumn)) {
      Floats sum{};
      // Columns up to this one wrap round, to more than any later one is ahead.
      Words ahead = each(~Word{0});
      for (size_t k = 0; k < size; k += lanes) {
        const Words other = load(columns + k);
        sum += other == column ? load(values + k) : 0;
        ahead = lesser(ahead, other - (column + 1));
      }
      visit(column, sum);
      column = ahead < noColumn ? column + 1 + ahead : noColumn;
    }
  }

 private:
  /// The search above takes time in the square of the terms.
  template <class Visit>
  void drainLongRows(size_t size, Visit visit) {
    const size_t length = sumLaneByLane(size);
    for (size_t k = 0; k < length; k += lanes) {
      visit(load(columns_.data() + k), load(values_.data() + k));
    }
  }
  [[gnu::noinline]] size_t sumLaneByLane(size_t size) {
    size_t length = 0;
    for (size_t l = 0; l < lanes; ++l) {
      std::map<Word, float> sums;
      for (size_t k = l; k < size; k += lanes) {
        if (values_[k] != 0) {
          sums[std::exchange(columns_[k], noColumn)] += std::exchange(values_[k], 0);
        }
      }
      size_t k = l;
      for (const auto& [column, sum] : sums) {
        std::tie(columns_[k], values_[k]) = std::pair(column, sum);
        k += lanes;
      }
      length = std::max(length, k - l);
    }
    return length;
  }

  Array<Word> columns_;
  Array<float> values_;
  size_t size_ = 0;
};

}  // namespace TraceCap::detail
