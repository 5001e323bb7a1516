// Smoothed aggregation for vector fields, on blocks of one node. The levels are those of S A S,
// with the scaling S that gives a unit diagonal. They hold floats, unless rounding to those would
// drown the energy of some motion, as in a slender body or a stiff inclusion.
#pragma once

#include "TraceCap_Hints.hpp"
#include "inverse/multigrid/TraceCap_Levels.hpp"

namespace TraceCap::detail {

/// Null unless nodes have 2, 3 or 6 unknowns with no more modes than rigid motions give, and the
/// diagonal has no zero. Collective.
/// \param hints  completed
std::shared_ptr<Levels> blockLevels(const Matrix& A, const Hints& hints);

}  // namespace TraceCap::detail
