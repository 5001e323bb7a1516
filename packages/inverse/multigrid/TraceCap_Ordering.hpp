// Mesh generators may number neighbours far apart, and then each entry of a product misses the
// cache.
#pragma once

#include "inverse/multigrid/TraceCap_Rows.hpp"

namespace TraceCap::detail {

/// Of a rank's own rows. Both arrays are empty for the given order.
struct Ordering {
  /// Breadth first, if a sample of the rows shows that their numbering scatters.
  static Ordering compact(const Rows& A);

  /// The row at each place, and the place of each row.
  Array<LO> rows;
  Array<LO> places;
};

}  // namespace TraceCap::detail
