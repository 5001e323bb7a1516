#include "inverse/multigrid/TraceCap_SlicedMatrix.hpp"

namespace TraceCap::detail {

SlicedMatrix::SlicedMatrix(const Rows& A, Form form, double factor)
    : rows_(A.count), slices_((A.count + lanes - 1) / lanes) {
  const auto longestIn = [&](LO first) {
    size_t longest = 0;
    for (LO i = first; i < std::min(first + lanes, rows_); ++i) {
      longest = std::max(longest, A.starts[i + 1] - A.starts[i]);
    }
    return longest;
  };
  size_t capacity = lanes;
  for (LO first = 0; first < rows_; first += lanes) capacity += lanes * longestIn(first);
  values_.resize(capacity);
  columns_.resize(capacity);

  float* a = values_.data();
  LO* j = columns_.data();
  const bool skipsDiagonal = form == Form::Differences;
  for (LO first = 0; first < rows_; first += lanes) {
    std::array<LO, lanes> lengths{};
    for (LO l = 0; l < lanes && first + l < rows_; ++l) {
      LO k = 0;
      A.forEachIn(first + l, [&](LO column, double value) {
        a[k * lanes + l] = static_cast<float>(factor * value);
        j[k * lanes + l] = column;
        k += value != 0 && !(skipsDiagonal && column == first + l) ? 1 : 0;
      });
      lengths[l] = k;
    }
    const LO length = *std::max_element(lengths.begin(), lengths.end());
    const LO longest =
        static_cast<LO>(std::max_element(lengths.begin(), lengths.end()) - lengths.begin());
    bool isConsecutive = true;
    for (LO k = 0; k < length; ++k) {
      for (LO l = 0; l < lanes; ++l) {
        // The padding reads what another lane reads anyway.
        const bool isPadding = k >= lengths[l];
        a[k * lanes + l] = isPadding ? 0 : a[k * lanes + l];
        j[k * lanes + l] = isPadding ? j[k * lanes + longest] : j[k * lanes + l];
        isConsecutive &= j[k * lanes + l] == j[k * lanes] + l;
      }
    }
    for (LO k = 0; isConsecutive && k < length; ++k) j[k] = j[k * lanes];
    slices_[first / lanes] = {length, isConsecutive};
    a += length * lanes;
    j += isConsecutive ? length : length * lanes;
  }
}

}  // namespace TraceCap::detail
