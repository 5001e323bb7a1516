// Mesh generators may number neighbours far apart, and then each entry of a product misses the
// cache. And quadratic elements mix long rows with short ones, which pads each slice to the
// longest.
#pragma once

#include "inverse/multigrid/TraceCap_Rows.hpp"

namespace TraceCap::detail {

/// Of a rank's own rows. Both arrays are empty for the given order.
struct Ordering {
  /// Breadth first, if a sample of the rows shows that their numbering scatters; and then by
  /// length within a neighbourhood, if their slices would be much padded.
  static Ordering compact(const Rows& A);

  /// The row at each place, and the place of each row.
  Array<LO> rows;
  Array<LO> places;
};

}  // namespace TraceCap::detail
