// A function of the pencil sees each curve alone, and misses how neighbouring curves couple through
// the bulk. The system on a thin band around the interface, cut free of the rest, does not:
//
//   S_band^-1 <= S^-1,   with near equality for what varies within the band's width.
#pragma once

#include "methods/paper/TraceCap_Interface.hpp"

namespace TraceCap::detail {

/// -S_band^-1 by a direct solve, or null if that would gather more than `limit` unknowns.
/// \param A       the interface stiffness, made definite
/// \param layers  of bulk unknowns around those that B touches
BulkSolve bandSchurInverse(const TraceSystem& system, const MatrixPtr& A, GO layers, GO limit);

}  // namespace TraceCap::detail
