// Products with a matrix that run on our threads, and do their caller's work on the way.
#pragma once

#include "core/TraceCap_Threads.hpp"
#include "sparse/TraceCap_Entries.hpp"

namespace TraceCap::detail {

class RowProducts {
 public:
  /// Collective, as is each product.
  /// \param A  with sorted rows, and all the columns that this rank owns first
  explicit RowProducts(MatrixPtr A);

  /// Calls use(i, (A x)_i) for this rank's rows.
  template <class Use>
  void forEach(const MultiVector& x, const Use& use) const {
    sum(x, [use](LO i, double Ax) {
      use(i, Ax);
      return 0.0;
    });
  }

  /// The sum of use(i, (A x)_i) over this rank's rows.
  template <class Use>
  double sum(const MultiVector& x, const Use& use) const {
    return sum(x, use, [](double term) { return term; });
  }

  /// The same with the sum of change(a_ij x_j) in the place of (A x)_i.
  template <class Use, class Change>
  double sum(const MultiVector& x, const Use& use, const Change& change) const {
    const Rows A = rowsOf(*matrix_);
    const auto inChunk = [A, use, change, owned = localSize(*matrix_->getDomainMap()),
                          ghosts = ghostValuesOf(x), own = valuesIn(x)](Range rows) {
      double total = 0;
      for (LO i = rows.first; i < rows.last; ++i) {
        size_t k = A.starts[i];
        size_t end = A.starts[i + 1];
        // Two sums, so that an addition need not wait for the one before.
        double even = 0;
        double odd = 0;
        for (; end > k && A.columns[end - 1] >= owned; --end) {
          odd += change(A.values[end - 1] * ghosts[A.columns[end - 1] - owned]);
        }
        for (; k + 1 < end; k += 2) {
          even += change(A.values[k] * own[A.columns[k]]);
          odd += change(A.values[k + 1] * own[A.columns[k + 1]]);
        }
        if (k < end) even += change(A.values[k] * own[A.columns[k]]);
        total += use(i, even + odd);
      }
      return total;
    };
    const std::vector<double> sums = perChunk<double>(A.count, inChunk);
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  }

 private:
  const double* ghostValuesOf(const MultiVector& x) const;

  MatrixPtr matrix_;
  /// Null on one rank.
  RCP<const Tpetra::Import<LO, GO, Node>> toGhosts_;
  RCP<Vector> ghosts_;
};

}  // namespace TraceCap::detail
