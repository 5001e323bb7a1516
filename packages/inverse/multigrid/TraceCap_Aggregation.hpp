// Groups strongly connected unknowns of one rank into the next level's unknowns.
//
// With m_i the largest -a_ik of row i, j is strong for i if -a_ij >= theta sqrt(m_i m_j). Stretched
// and sheared cells give large positive entries, beside negative ones that only offset them. So
// theta rises from 0.25 to 0.6 as the row's positive entries grow. A row with a negative diagonal
// counts as negated.
#pragma once

#include "inverse/multigrid/TraceCap_SlicedMatrix.hpp"

namespace TraceCap::detail {

/// Per column s = 1 / sqrt(theta m), with the sign of minus the diagonal: j is strong for i if
/// a_ij s_i |s_j| >= 1. It is zero for ghosts, and for rows that smoothing alone serves.
Array<float> strengthScales(const SlicedMatrix& matrix, LO columns);

struct Aggregates {
  static constexpr LO none = -1;

  /// Per column.
  Array<LO> of;
  LO count = 0;
};

Aggregates aggregate(const SlicedMatrix& matrix, const Array<float>& scales);

}  // namespace TraceCap::detail
