// One cycle of smoothed aggregation: on slices of rows for a scalar field, and on blocks for a
// vector field.
//
// Outside a Leeway it is a fixed linear operator, and symmetric if the matrix is. MueLu serves
// small matrices and levels, other modes than ours, values beyond the range of our kernels, and
// device Nodes.
#pragma once

#include "inverse/TraceCap_Inverse.hpp"

namespace TraceCap::detail {

/// Whether a key of MueLu's concerns only its output, or its solver on the coarsest level.
bool leavesLevelsAlone(const std::string& key);

/// \param keys           for whatever MueLu does, over our defaults
/// \param smallestLevel  the rows up to which a level is MueLu's
InverseMaker multigrid(const Teuchos::ParameterList& keys, GO smallestLevel = 1000);

}  // namespace TraceCap::detail
