// For a matrix that is close to its diagonal D, as a mass matrix is: two steps
//
//   x += D^-1 (b - M x) / root_k,
//
// with the roots of Chebyshev's polynomial on the spectrum of D^-1 M.
#pragma once

#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::detail {

/// Takes D^-1 b to x, for one column. Null if M is further from D, as a stiffness matrix is.
/// Collective.
///
/// \param M  about symmetric, with a positive diagonal and its own columns first
Op massInverse(const MatrixPtr& M);

}  // namespace TraceCap::detail
