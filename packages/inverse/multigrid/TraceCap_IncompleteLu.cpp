#include "inverse/multigrid/TraceCap_IncompleteLu.hpp"

#include <cmath>

namespace TraceCap::detail {

IncompleteLu::IncompleteLu(const Rows& A, double factor)
    : lower_(A.count, A.entries()), upper_(A.count, A.entries()), inversePivots_(A.count) {
  // Entries outside the graph are updated too, but never read.
  Array<double> row(A.count, 0.0);
  std::vector<LO> columns;
  for (LO i = 0; i < A.count; ++i, lower_.endRow(), upper_.endRow()) {
    columns.clear();
    A.forEachIn(i, [&](LO j, double a) {
      if (j >= A.count) return;
      columns.push_back(j);
      row[j] = factor * a;
    });
    std::sort(columns.begin(), columns.end());
    const double diagonal = row[i];
    for (const LO k : columns) {
      if (k < i) {
        const double l = row[k] * inversePivots_[k];
        lower_.add(k, l);
        Rows(upper_).forEachIn(k, [&](LO j, double u) { row[j] -= l * u; });
      } else if (k > i) {
        upper_.add(k, row[k]);
      }
    }
    // Smaller pivots than the diagonal make the sweeps unstable on coarse levels.
    inversePivots_[i] = 1 / (row[i] / diagonal > 1 ? row[i] : diagonal);
  }
}

template <class Real>
void IncompleteLu::solve(const Real* b, Real* x) const {
  const Rows L = lower_;
  const Rows U = upper_;
  for (LO i = 0; i < L.count; ++i) {
    double sum = b[i];
    L.forEachIn(i, [&](LO j, double l) { sum -= l * x[j]; });
    x[i] = static_cast<Real>(sum);
  }
  for (LO i = U.count; i-- > 0;) {
    double sum = x[i];
    U.forEachIn(i, [&](LO j, double u) { sum -= u * x[j]; });
    x[i] = static_cast<Real>(sum * inversePivots_[i]);
  }
}

template void IncompleteLu::solve(const float*, float*) const;
template void IncompleteLu::solve(const double*, double*) const;

}  // namespace TraceCap::detail
