// A hierarchy's work on the caller's vectors.
#pragma once

#include "inverse/TraceCap_Leeway.hpp"
#include "inverse/multigrid/TraceCap_Hierarchy.hpp"
#include "inverse/multigrid/TraceCap_Levels.hpp"

namespace TraceCap::detail {

/// Null if the hierarchy cannot be built. Collective.
/// \param mayBeAdvected  whether to look for advection
std::shared_ptr<Levels> scalarLevels(const Matrix& A, bool mayBeAdvected,
                                     const InverseMaker& coarseSolver, GO smallestLevel);

class Cycle final : public Levels {
 public:
  explicit Cycle(std::unique_ptr<Hierarchy> levels) : levels_(std::move(levels)) {}

  bool refresh(const Matrix& A) override { return levels_->refresh(A) && levels_->isStable(); }
  void apply(const double* b, double* x) override;

 private:
  template <class Real>
  void once(const double* b, double unit, double* x);
  /// Flexible CG in floats, all but the sum of its steps. It is good for about five digits, and
  /// returns the number of steps.
  int iterate(const double* b, double unit, double* x, const Leeway::Goal& goal);

  /// A power of two near the largest |b_i| / sqrt(a_ii), by which floats must divide b.
  double unitOf(const double* b) const;
  template <class Real>
  Sweep copyIn(const double* b, double factor) const;
  template <class Real>
  Sweep copyOut(const Real* from, double factor, double* x) const;

  std::unique_ptr<Hierarchy> levels_;
  /// CG's last direction p, q = A p, and p^T q.
  Array<float> direction_;
  Array<float> image_;
  double curvature_ = 0;
  Array<double> solution_;
};

}  // namespace TraceCap::detail
