// Some Trilinos builds sum the inner products of Thyra vectors wrongly when a rank owns no
// rows of a block, and Belos then fails to converge. An interface misses most ranks.
#pragma once

#include "detail/TraceCap_ThyraBridge.hpp"

namespace TraceCap::detail {

/// Warns, once in a process, if inner products in this space really come out wrong.
void warnIfInnerProductsFail(const ThyraSpace& space);

/// invert(A), built and applied by the ranks that own rows of A alone. A has a contiguous map.
Op withoutEmptyRanks(const MatrixPtr& A, const std::function<Op(const MatrixPtr&)>& invert);

/// While one exists, the caller iterates on flat vectors and needs no warning.
struct FlatIteration {
  FlatIteration();
  FlatIteration(const FlatIteration&) = delete;
  FlatIteration& operator=(const FlatIteration&) = delete;
  ~FlatIteration();
};

}  // namespace TraceCap::detail
