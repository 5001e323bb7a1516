#pragma once

#include "core/TraceCap_Types.hpp"

namespace TraceCap::detail {

/// A multigrid of ours, for a matrix on a contiguous map that lists its own columns first. Both
/// calls are collective.
class Levels {
 public:
  Levels() = default;
  Levels(const Levels&) = delete;
  Levels& operator=(const Levels&) = delete;
  virtual ~Levels() = default;

  /// Takes new values, and keeps the transfers. If false, it is of no further use.
  virtual bool refresh(const Matrix& A) = 0;
  /// x ~ A^-1 b for this rank's rows, as roughly and as far as the current Leeway allows.
  virtual void apply(const double* b, double* x) = 0;
};

}  // namespace TraceCap::detail
