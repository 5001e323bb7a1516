// PETSc's matrices and index sets as the plain arrays of CsrSolver.
#pragma once

#include <TraceCap_Csr.hpp>

#include "petsc/Calls.hpp"

namespace TraceCap::petsc {

/// Those of a nest, where null is zero; or the matrix itself.
std::vector<std::vector<Mat>> blocksOf(Mat A);

/// It changes whenever the values do. A nest's own state does not follow that of its blocks.
PetscObjectState stateOf(Mat A);

/// This rank's rows of a matrix of any type that has entries, or of its transpose. Collective.
class LocalRows {
 public:
  LocalRows(Mat A, bool transposes);
  LocalRows(const LocalRows&) = delete;
  LocalRows& operator=(const LocalRows&) = delete;
  ~LocalRows();

  /// Valid while this lives.
  const CsrMatrix& csr() const { return csr_; }

 private:
  Owned<Mat> rows_;
  CsrMatrix csr_;
  std::vector<std::int64_t> starts_;
};

/// The indices, counted from this rank's first. Throws on all ranks unless it owns them all.
std::vector<int> localIndices(IS indices, Mat A);

}  // namespace TraceCap::petsc
