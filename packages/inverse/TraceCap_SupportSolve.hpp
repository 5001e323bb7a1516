#pragma once

#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::detail {

/// A sparse stand-in for (M^-1 B)^T, given B^T. With I the columns that row j of `Bt` stores, zeros
/// too, row j of the result solves M[I,I] c = B[I,j]. That is exact if M^-1 B is as sparse as B.
MatrixPtr solveOnSupports(const Matrix& M, const Matrix& Bt);

}  // namespace TraceCap::detail
