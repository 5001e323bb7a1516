// The connected parts of a symmetric matrix's graph, and those on which it is singular.
#pragma once

#include "core/TraceCap_Sparse.hpp"

namespace TraceCap::detail {

struct Components {
  GO count = 0;
  GO floatingCount = 0;
  /// Per local row: 1 if A maps the constants of the row's part to zero, else 0.
  std::vector<double> isFloating;
  /// Per local row: the id of one row of its part, the same for all of them.
  std::vector<GO> piece;
};

/// Row sums below these fractions of the row's size count as zero.
constexpr double zeroToRounding = 1e-14;
constexpr double zeroInSixDigits = 1e-5;

/// Each rank joins its own rows into pieces, and all ranks share only the links between pieces.
Components componentsOf(const Matrix& A, double zero);
/// With the rows that anchor their parts given.
Components componentsOf(const Matrix& A, const std::vector<bool>& isAnchor);

/// Whether A maps the constant vector to zero, up to rounding.
bool annihilatesConstants(const Matrix& A);

}  // namespace TraceCap::detail
