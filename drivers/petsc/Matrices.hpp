// PETSc's matrices and index sets as the plain arrays of CsrSolver.
#pragma once

#include <TraceCap_Csr.hpp>

#include "petsc/Calls.hpp"

namespace TraceCap::petsc {

/// Those of a nest, where null is zero; or the matrix itself.
std::vector<std::vector<Mat>> blocksOf(Mat A);

/// Tells whether a matrix still acts as it did. Its state does not: that misses a change inside a
/// nest, a transpose or a product, and one in arrays that the application owns. Collective.
class Fingerprint {
 public:
  explicit Fingerprint(Mat A);
  bool matches(Mat A) const;

 private:
  size_t hashOf(Mat A) const;

  PetscObjectId id_ = 0;
  Owned<Vec> noise_;
  Owned<Vec> image_;
  size_t hash_ = 0;
};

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
