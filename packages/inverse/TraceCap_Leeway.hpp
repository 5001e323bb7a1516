// A preconditioner is a fixed linear operator in double precision, as GMRES, Belos and SciPy need.
// Our flexible CG needs less, and says so to the multigrid, however deep in the preconditioner that
// is.
#pragma once

#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::detail {

/// While it lives, cycles on this thread may run in single precision.
class Leeway {
 public:
  /// For a multigrid whose matrix is all that the preconditioner does not invert exactly. It may
  /// then iterate by itself, which is several times as fast as passing each step through the whole
  /// system.
  struct Goal {
    double reduction;
    int iterationLimit;
    /// Whether the residual is what the last such call has left, so that its direction still
    /// serves.
    bool continues;
    std::function<void(int iteration, double reduction)> monitor;
  };

  explicit Leeway(const Goal* toIterate = nullptr);
  Leeway(const Leeway&) = delete;
  Leeway& operator=(const Leeway&) = delete;
  ~Leeway();

  /// Null if there is none.
  static Leeway* current();
  /// Null unless it is given, and the caller is inside freeToIterate().
  const Goal* goal() const { return isOpen_ ? goal_ : nullptr; }

  /// The steps that the multigrid has taken by itself.
  int iterations = 0;

 private:
  friend Op freeToIterate(const Op& cycle);

  const Goal* goal_;
  Leeway* outer_;
  bool isOpen_ = false;
};

/// Marks a cycle on such a matrix.
Op freeToIterate(const Op& cycle);

}  // namespace TraceCap::detail
