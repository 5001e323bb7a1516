// What the verdict judges: each field, or where one holds several sorts of unknown, such as a
// velocity and its pressure, each sort by itself. The range of one would otherwise hide the errors
// of another.
#pragma once

#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {

/// One number per quantity.
using Sizes = std::vector<double>;

/// Whatever builds or measures is collective.
class Quantities {
 public:
  struct Quantity {
    int field;
    /// Such as "field 0" or "field 0's pressure".
    std::string name;
    double rows;
    /// What 1 in the scaled system usually is.
    double unit;
  };

  explicit Quantities(const Anatomy& anatomy);

  size_t size() const { return all_.size(); }
  const Quantity& operator[](size_t q) const { return all_[q]; }

  /// The least and the largest value of each. NaN counts as infinite.
  std::vector<std::pair<double, double>> ranges(const Vector& x) const;
  /// The largest magnitude.
  Sizes sizes(const Vector& x) const;

 private:
  /// Consecutive rows of this rank.
  struct Run {
    size_t quantity;
    LO first;
    LO end;
  };

  std::vector<Quantity> all_;
  std::vector<Run> runs_;
};

}  // namespace TraceCap::detail
