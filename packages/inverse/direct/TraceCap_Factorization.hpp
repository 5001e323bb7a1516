// The sparse direct solvers behind DirectSolver.
#pragma once

#include "sparse/TraceCap_Entries.hpp"

namespace TraceCap::detail {

/// Times are those of a model of one core, and serve only to be compared with each other.
struct Cost {
  double factorSeconds = 0;
  double solveSeconds = 0;
  /// On this rank.
  double bytes = 0;
};

/// It is made by an analysis of the graph. All calls are collective on the matrix's communicator.
class Factorization {
 public:
  virtual ~Factorization() = default;

  virtual Cost cost() const = 0;
  /// Spends on the analysis what only a factorization repays.
  virtual void improveOrdering() {}
  /// False if a pivot is zero. Throws std::bad_alloc, on all ranks, if memory runs out.
  /// \param A  with the graph that was analysed
  virtual bool factor(const Matrix& A) = 0;
  /// Overwrites b, all of which rank 0 holds, with A^-1 b.
  virtual void solve(double* b) = 0;
};

/// For a matrix on one rank. It has no dense kernels, and is the faster while there is little fill.
/// \param mayGiveUp  whether factor() throws Overgrown once pivoting has ruined its ordering
std::unique_ptr<Factorization> klu2(const Matrix& A, bool mayGiveUp);
struct Overgrown : std::exception {};

bool hasMumps();
/// For a matrix on a contiguous map.
std::unique_ptr<Factorization> mumps(const Matrix& A);

/// Whether KLU2, as this program is linked, solves a small system spread over `comm`.
bool distributedKlu2Works(const RCP<const Comm>& comm);

}  // namespace TraceCap::detail
