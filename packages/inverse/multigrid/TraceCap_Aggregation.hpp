// Groups strongly connected unknowns of one rank into the next level's unknowns.
//
// With m_i the largest -a_ik of row i, j is strong for i if -a_ij >= theta sqrt(m_i m_j). Stretched
// and sheared cells give large positive entries, beside negative ones that only offset them. So
// theta rises from 0.25 to 0.6 as the row's positive entries grow.
#pragma once

#include "inverse/multigrid/TraceCap_Rows.hpp"

namespace TraceCap::detail {

struct Aggregates {
  /// Of a row whose diagonal is so large that smoothing alone serves it.
  static constexpr LO none = -1;

  /// For the prolongator of another matrix than the one that was aggregated.
  void keepEntriesOf(const Rows& A);

  /// Per own unknown.
  Array<LO> of;
  LO count = 0;
  /// Per row: a_ij shapes the prolongator if this times a_ij is at least 1.
  Array<double> perKeptEntry;
};

Aggregates aggregate(const Rows& A);

}  // namespace TraceCap::detail
