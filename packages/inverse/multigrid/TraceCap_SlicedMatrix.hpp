// A matrix for fast products: slices of eight rows, padded to one length and stored column by
// column, so that the inner loops vectorise.
//
// A product is limited by memory traffic, so the coefficients are floats. The vectors stay double:
// rounding them would make the cycle nonlinear, which stalls GMRES.
#pragma once

#include <algorithm>
#include <array>

#include "inverse/multigrid/TraceCap_Lanes.hpp"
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

  /// Calls use(at, sum) for all rows. For Differences, x must be readable up to a whole slice.
  template <Form form, class Use>
  void forEachSum(const double* x, Use use) const {
    constexpr LO pairs = lanes / 2;
    const float* a = values_.data();
    const LO* j = columns_.data();
    const Slice* slice = slices_.data();
    for (LO first = 0, rows = rows_; first < rows; first += lanes, ++slice) {
      std::array<Pair, pairs> own{};
      std::array<Pair, pairs> sum{};
      if constexpr (form == Form::Differences) {
        for (LO q = 0; q < pairs; ++q) own[q] = TwoRows{2 * q}(x + first);
      }
      if (slice->isConsecutive) {
        for (LO k = 0; k < slice->length; ++k, a += lanes, ++j) {
          for (LO q = 0; q < pairs; ++q) {
            const TwoRows at{2 * q};
            sum[q] += at(a) * (at(x + *j) - own[q]);
          }
        }
      } else {
        for (LO k = 0; k < slice->length; ++k, a += lanes, j += lanes) {
          for (LO q = 0; q < pairs; ++q) {
            const TwoRows at{2 * q};
            sum[q] += at(a) * (Pair{x[j[at.i]], x[j[at.i + 1]]} - own[q]);
          }
        }
      }
      if (first + lanes <= rows) {
        for (LO q = 0; q < pairs; ++q) use(TwoRows{first + 2 * q}, sum[q]);
      } else {
        std::array<double, lanes> last{};
        for (LO q = 0; q < pairs; ++q) TwoRows{2 * q}.store(last.data(), sum[q]);
        for (LO l = 0; first + l < rows; ++l) use(OneRow{first + l}, last[l]);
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
