// One cycle of smoothed aggregation: our own levels while they are large, and MueLu's below.
//
// It is a fixed linear operator, and symmetric if the matrix is. MueLu alone serves vector-valued
// problems, null spaces, values beyond the range of our kernels, and device Nodes.
#pragma once

#include "inverse/TraceCap_Inverse.hpp"

namespace TraceCap::detail {

/// \param smallestLevel  the rows up to which a level is MueLu's
InverseMaker multigrid(GO smallestLevel = 1000);

}  // namespace TraceCap::detail
