// Sparse direct solves with a matrix that may be a saddle-point system in any units.
//
// Each connected piece is moved to one rank, where KLU2 factors it if it is thin and MUMPS if it
// fills in. If a rank would so take over more than `gatherLimit` rows, MUMPS factors the matrix on
// all ranks together; rank 0 then holds its graph, and each right-hand side.
#pragma once

#include "inverse/TraceCap_Inverse.hpp"
#include "inverse/direct/TraceCap_Equilibration.hpp"
#include "inverse/direct/TraceCap_Factorization.hpp"

namespace TraceCap::detail {

inline constexpr const char* rankDeficiency =
    "warning: the constraint is rank-deficient: some of its rows are combinations of others, to "
    "rounding. The multiplier is then not unique, and there is no solution unless the data agree.\n"
    "Use a coarser mesh for the multiplier, remove repeated rows, or put a small negative diagonal "
    "in its block.";

constexpr GO defaultGatherLimit = 20'000;

struct Factors {
  void warnIfRankDeficient(const Comm& comm) const;

  /// A^-1; null if A is singular.
  Op op;
  /// Whether the constraints are linearly dependent. It then solves a regularized system.
  bool isRankDeficient = false;
};

/// All calls are collective, and throw if memory is short.
class DirectSolver {
 public:
  /// Scales and analyses A, whose map is contiguous.
  /// \param constraints  per row: whether its diagonal may be zero, or of either sign
  DirectSolver(const MatrixPtr& A, std::vector<bool> constraints, GO gatherLimit);

  /// Of the slowest rank, by the model of Cost.
  double secondsFor(int solves) const;
  Factors factor();

 private:
  /// L A R, with `shift` taken off the constraints' diagonal.
  MatrixPtr scaled(double shift) const;
  /// The part of a matrix that this rank's factorization is of.
  MatrixPtr heldPart(const MatrixPtr& A) const;
  /// Null if it is singular.
  Op inverseOf(const MatrixPtr& A);
  void requireRoom(const Comm& comm) const;
  /// Brings the errors of `work` to all ranks.
  void inPhase(const std::function<void()>& work) const;

  MatrixPtr A_;
  std::vector<bool> constraints_;
  Equilibration scale_;
  MatrixPtr scaled_;
  /// The rows whose values this rank hands to its factorization, which is null if it has no part.
  MapPtr held_;
  bool isSpread_ = false;
  std::shared_ptr<Factorization> factorization_;
};

/// A^-1. Throws if A is singular.
Op directInverse(const MatrixPtr& A, GO gatherLimit = defaultGatherLimit);
InverseMaker direct();

}  // namespace TraceCap::detail
