// One interface for "approximately invert this matrix".
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "sparse/TraceCap_Hints.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::detail {

/// The inverse of one matrix, which has a contiguous map. All calls are collective.
class Inverse {
 public:
  virtual ~Inverse() = default;

  virtual Op build(const MatrixPtr& A, const Hints& hints) = 0;

  /// For new values on the graph of the last build, whose operator is then no longer valid.
  virtual Op refresh(const MatrixPtr& A, const Hints& hints) { return build(A, hints); }

  /// An inverse that is not exact may be given a simpler matrix, and help from local solves.
  virtual bool isExact() const { return false; }
};

/// \param willRefresh  whether it is worth keeping what refresh() needs
using InverseMaker = std::function<std::unique_ptr<Inverse>(bool willRefresh)>;

}  // namespace TraceCap::detail
