// A matrix for fast products: slices of eight rows, padded to one length and stored column by
// column, so that the inner loops vectorise.
//
// A product is limited by memory traffic, so the coefficients are floats. The vectors stay double:
// rounding them would make the cycle nonlinear, which stalls GMRES.
#pragma once

#include <algorithm>
#include <array>

#include "inverse/multigrid/TraceCap_Rows.hpp"

namespace TraceCap::detail {

class SlicedMatrix {
 public:
  static constexpr LO lanes = 8;

  enum class Form {
    /// sum_j a_ij x_j
    Plain,
    /// sum_j a_ij (x_j - x_i), which stays exact on constants however the coefficients are rounded.
    Differences
  };

  SlicedMatrix() = default;
  /// Stores factor A.
  SlicedMatrix(const Rows& A, Form form, double factor = 1);

  /// Calls use(i, sum) for each row. For Differences, x must be readable up to a whole slice.
  template <Form form, class Use>
  void forEachSum(const double* x, Use use) const {
    const float* a = values_.data();
    const LO* j = columns_.data();
    for (LO first = 0; first < rows_; first += lanes) {
      const Slice slice = slices_[first / lanes];
      std::array<double, lanes> own{};
      std::array<double, lanes> sum{};
      if constexpr (form == Form::Differences) std::copy_n(x + first, lanes, own.begin());
      if (slice.isConsecutive) {
        for (LO k = 0; k < slice.length; ++k, a += lanes, ++j) {
          const double* from = x + *j;
#pragma omp simd
          for (LO l = 0; l < lanes; ++l) sum[l] += a[l] * (from[l] - own[l]);
        }
      } else {
        for (LO k = 0; k < slice.length; ++k, a += lanes, j += lanes) {
          for (LO l = 0; l < lanes; ++l) sum[l] += a[l] * (x[j[l]] - own[l]);
        }
      }
      if (first + lanes <= rows_) {
#pragma omp simd
        for (LO l = 0; l < lanes; ++l) use(first + l, sum[l]);
      } else {
        for (LO l = 0; first + l < rows_; ++l) use(first + l, sum[l]);
      }
    }
  }

 private:
  struct Slice {
    LO length;
    /// Whether each row's columns are those of the row before plus one, as on a regular mesh. Only
    /// the first row's are stored then.
    bool isConsecutive;
  };

  LO rows_ = 0;
  Array<Slice> slices_;
  Array<float> values_;
  Array<LO> columns_;
};

}  // namespace TraceCap::detail
