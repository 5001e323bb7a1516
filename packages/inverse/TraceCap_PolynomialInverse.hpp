// A^-1 by a fixed number of preconditioned steps:
//
//   A^-1 ~ q(P A) P.
//
// Unlike CG this is linear and symmetric, and needs no global reductions.
#pragma once

#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::detail {

enum class Polynomial { Chebyshev, Richardson };

/// `tolerance` bounds the relative error in A's norm. A and P are symmetric positive definite.
Op polynomialInverse(const MatrixPtr& A, const Op& P, Polynomial polynomial, double tolerance);

}  // namespace TraceCap::detail
