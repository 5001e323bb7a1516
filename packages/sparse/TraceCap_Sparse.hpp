// Algebra on distributed sparse matrices.
#pragma once

#include "sparse/TraceCap_Assembly.hpp"

namespace TraceCap::detail {

MatrixPtr transposed(const Matrix& matrix);
MatrixPtr scaled(const MatrixPtr& matrix, double factor);

/// A B, for matrices of the interface's size.
MatrixPtr matrixProduct(const Matrix& A, const Matrix& B);

/// A B + C, for a square result on a contiguous map. Its own columns come first.
MatrixPtr matrixProductPlus(const Matrix& A, const Matrix& B, const MatrixPtr& C);

/// P^T A P. Both may have the bulk's size if few of their rows and columns are in use.
MatrixPtr galerkinProduct(const Matrix& A, const Matrix& P);

/// A + factor B for square matrices on one contiguous map. It is quickest when B is the sparser,
/// and shares A's graph if that holds B's.
MatrixPtr matrixSum(const Matrix& A, double factor, const Matrix& B);

/// |A x - A^T x| / |A x| for a generic x, with A square.
double asymmetry(const Matrix& matrix);

/// Values that went through a text file may have only six digits.
constexpr double symmetryTolerance = 1e-4;
inline bool isSymmetric(const Matrix& matrix) { return asymmetry(matrix) < symmetryTolerance; }

/// A stiffness matrix without its advection: the symmetric part, less the row sums that an inflow
/// or an outflow leaves there, so that what floats still does. A symmetric matrix is returned as it
/// is.
MatrixPtr diffusivePart(const MatrixPtr& A);

}  // namespace TraceCap::detail
