// A CsrSolver on PETSc's matrices and vectors. All calls are collective.
#pragma once

#include <petscdm.h>

#include <TraceCap_CsrSolver.hpp>

#include "petsc/Matrices.hpp"

namespace TraceCap::petsc {

/// What the application has said beside the matrix.
struct Given {
  /// A file or a shipped list; empty for Auto.
  std::string xml;
  std::vector<Owned<IS>> fields;
  std::vector<std::string> names;
  /// Point after point.
  std::vector<double> coordinates;
  int dimension = 0;
};

class Setup {
 public:
  explicit Setup(bool transposes) : transposes_(transposes) {}

  /// Builds the preconditioner, or rebuilds it. `dm` may be null.
  void read(Mat A, DM dm, const Given& given);
  /// Whether that was this matrix, with the values that it has now.
  bool isOf(Mat A) const { return source_ && source_->matches(A); }
  /// Null before the first read().
  const Solver* solver() const { return source_ ? &solver_->solver() : nullptr; }

  void precondition(Vec r, Vec x);
  SolveResult solve(Vec b, Vec x, double tolerance, bool acceptsImbalance);

 private:
  template <class Work>
  void onArrays(Vec b, Vec x, bool readsX, Work work);

  bool transposes_;
  RCP<const Comm> comm_;
  std::unique_ptr<CsrSolver> solver_;
  /// The list and the components that it was made with.
  std::pair<std::string, int> settings_;
  std::optional<Fingerprint> source_;
  /// Of a nest, where its blocks' rows and columns lie in a flat vector; empty if in turn.
  std::vector<int> rows_;
  std::vector<int> columns_;
  std::vector<double> b_;
  std::vector<double> x_;
};

}  // namespace TraceCap::petsc
