// The sums of one row's entries, over each of a few groups of columns.
#pragma once

#include "sparse/TraceCap_Pieces.hpp"

namespace TraceCap::detail {

class RowSums {
 public:
  struct Sum {
    bool cancels(double zero = zeroInSixDigits) const { return std::abs(value) < zero * size; }

    GO group;
    /// The first of its columns.
    LO column;
    double value = 0;
    double size = 0;
  };

  void clear() { sums_.clear(); }
  void add(GO group, LO column, double entry) {
    auto sum =
        std::find_if(sums_.begin(), sums_.end(), [=](const Sum& s) { return s.group == group; });
    if (sum == sums_.end()) sum = sums_.insert(sum, {group, column});
    sum->value += entry;
    sum->size += std::abs(entry);
  }

  const std::vector<Sum>& all() const { return sums_; }
  bool cancels(GO group) const {
    return std::any_of(sums_.begin(), sums_.end(),
                       [=](const Sum& s) { return s.group == group && s.cancels(); });
  }
  bool anyCancels() const {
    return std::any_of(sums_.begin(), sums_.end(), [](const Sum& s) { return s.cancels(); });
  }
  /// False if there are none.
  bool allCancel(double zero = zeroInSixDigits) const {
    return !sums_.empty() &&
           std::all_of(sums_.begin(), sums_.end(), [=](const Sum& s) { return s.cancels(zero); });
  }

 private:
  std::vector<Sum> sums_;
};

}  // namespace TraceCap::detail
