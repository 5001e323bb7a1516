// Sparse direct solves that are right on any number of ranks.
#pragma once

#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::detail {

/// KLU2 counts in 32 bits, which the factors of larger 2D matrices overflow.
constexpr GO directSolverLimit = 2'000'000;

/// A^-1 for A on a contiguous map. Rank 0 gathers A and factors it with Amesos2's KLU2, since some
/// builds of KLU2 are silently wrong on distributed matrices.
Op directInverse(const Matrix& A);

/// The same without a limit, for a matrix whose communicator has one rank.
Op serialInverse(const MatrixPtr& A);

/// Whether KLU2, as this program is linked, solves a small system spread over `comm`.
bool distributedKlu2Works(const RCP<const Comm>& comm);

}  // namespace TraceCap::detail
