// A level's matrix, in slices of eight rows that are padded to one length and stored column by
// column.
//
// Products are limited by memory traffic, so the coefficients are floats. With the row sums s,
//
//   (A x)_i = s_i x_i + sum_j a_ij (x_j - x_i),
//
// which stays exact on constants however they are rounded.
#pragma once

#include "inverse/multigrid/TraceCap_Lanes.hpp"
#include "inverse/multigrid/TraceCap_Ordering.hpp"

namespace TraceCap::detail {

/// Zeros for this many unknowns, and up to a whole slice beyond.
template <class T>
Array<T> paddedArray(LO size, T value = {}) {
  Array<T> values(size + lanes);
  forEachShare(size + lanes, [&](Range share) {
    std::fill(values.data() + share.first, values.data() + share.last, value);
  });
  return values;
}

class SlicedMatrix {
 public:
  struct Slice {
    /// Of its first value and its first column, in slices and in columns from those of its chunk.
    LO value;
    LO column;
    LO length;
    /// Whether each row's columns are those of the row before plus one, as on a regular mesh. Only
    /// the first row's are stored then.
    bool isConsecutive;
  };

  /// What kernels capture. Each takes the slice that begins with row i.
  struct View {
    /// Calls visit(a_ij, j, at) off the diagonal, where at(x) is x_j. Padding has a_ij = 0 and j =
    /// i.
    template <class Visit>
    void forEachIn(LO i, Visit visit) const {
      const Slice& slice = slices[i / lanes];
      const size_t start = chunkStarts[i / rowsPerChunk];
      const float* a = values + start + size_t{lanes} * slice.value;
      const LO* j = columns + start + slice.column;
      const float* end = a + lanes * slice.length;
      if (slice.isConsecutive) {
        for (; a < end; a += lanes, ++j) {
          visit(load(a), rowsFrom(*j), [j](const auto* x) { return load(x + *j); });
        }
      } else {
        for (; a < end; a += lanes, j += lanes) {
          visit(load(a), load(j), [j](const auto* x) { return gather(x, j); });
        }
      }
    }

    template <class Real>
    Lanes<Real> times(const Real* x, LO i) const {
      const Lanes<Real> own = load(x + i);
      Lanes<Real> sum = as<Real>(load(rowSums + i)) * own;
      forEachIn(i,
                [&](const Floats& a, const Ints&, auto at) { sum += as<Real>(a) * (at(x) - own); });
      return sum;
    }

    const Slice* slices;
    const size_t* chunkStarts;
    const float* values;
    const LO* columns;
    const float* rowSums;
  };

  SlicedMatrix() = default;
  /// Stores factor A, in this order. Ghosts keep their columns.
  SlicedMatrix(const Rows& A, double factor, const Ordering& order = {});

  View view() const {
    return {slices_.data(), chunkStarts_.data(), values_.data(), columns_.data(), rowSums_.data()};
  }
  LO rowCount() const { return rows_; }
  /// Bounds on the entries of a row, and of all.
  LO longest() const { return longest_; }
  size_t entries() const { return chunkStarts_.back(); }

  /// What a chunk of rows holds.
  struct Survey {
    /// The largest distance of an own column from its row.
    LO reach = 0;
    bool hasGhosts = false;
    /// Of the diagonal entries' sizes, before they are rounded.
    double smallest = HUGE_VAL;
    double largest = 0;
  };
  const std::vector<Survey>& surveys() const { return surveys_; }

 private:
  void fill(Range chunk, const Rows& given, double factor, const Ordering& order);

  LO rows_ = 0;
  LO longest_ = 0;
  Array<Slice> slices_;
  std::vector<size_t> chunkStarts_;
  Array<float> values_;
  Array<LO> columns_;
  Array<float> rowSums_;
  std::vector<Survey> surveys_;
};

}  // namespace TraceCap::detail
