#include "petsc/Matrices.hpp"

#include <algorithm>

#include "core/TraceCap_Require.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::petsc {
namespace {

static_assert(
    std::is_same_v<PetscScalar, double>,
    "TraceCap needs a real PETSc in double precision; -DTraceCap_BUILD_PETSC=OFF leaves it out.");

Owned<Mat> asAij(Mat A, bool transposes) {
  Mat other = nullptr;
  if (hasType(A, MATTRANSPOSEVIRTUAL) || hasType(A, MATHERMITIANTRANSPOSEVIRTUAL)) {
    call((hasType(A, MATTRANSPOSEVIRTUAL) ? MatTransposeGetMat : MatHermitianTransposeGetMat)(
        A, &other));
    return asAij(other, !transposes);
  }
  if (!hasType(A, MATSEQAIJ) && !hasType(A, MATMPIAIJ)) {
    // PETSc would convert these by a product for each column.
    for (const char* type : {MATSHELL, MATMFFD, MATPYTHON, MATSCHURCOMPLEMENT}) {
      detail::require(!hasType(A, type), "TraceCap needs the entries of a matrix of type ", type,
                      ".\nGive an assembled matrix as the second one of KSPSetOperators.");
    }
    call(MatConvert(A, MATAIJ, MAT_INITIAL_MATRIX, &other));
    return asAij(adopted(other).get(), transposes);
  }
  if (!transposes) return shared(A);
  call(MatTranspose(A, MAT_INITIAL_MATRIX, &other));
  return adopted(other);
}

}  // namespace

std::vector<std::vector<Mat>> blocksOf(Mat A) {
  if (!hasType(A, MATNEST)) return {{A}};
  PetscInt rows = 0;
  PetscInt columns = 0;
  Mat** table = nullptr;
  call(MatNestGetSubMats(A, &rows, &columns, &table));
  detail::require(rows == columns, "the nest has ", rows, " x ", columns,
                  " blocks. It must be square.");
  std::vector<std::vector<Mat>> blocks(rows);
  for (PetscInt i = 0; i < rows; ++i) blocks[i].assign(table[i], table[i] + columns);
  return blocks;
}

Fingerprint::Fingerprint(Mat A) {
  Vec noise = nullptr;
  Vec image = nullptr;
  call(MatCreateVecs(A, &noise, &image));
  noise_ = adopted(noise);
  image_ = adopted(image);
  PetscInt count = 0;
  double* values = nullptr;
  call(VecGetLocalSize(noise, &count));
  call(VecGetArray(noise, &values));
  for (PetscInt i = 0; i < count; ++i) values[i] = detail::noiseAt(i);
  call(VecRestoreArray(noise, &values));
  call(PetscObjectGetId(objectOf(A), &id_));
  hash_ = hashOf(A);
}

size_t Fingerprint::hashOf(Mat A) const {
  PetscInt count = 0;
  const double* values = nullptr;
  call(MatMult(A, noise_.get(), image_.get()));
  call(VecGetLocalSize(image_.get(), &count));
  call(VecGetArrayRead(image_.get(), &values));
  const size_t hash = std::hash<std::string_view>()(
      {static_cast<const char*>(static_cast<const void*>(values)), count * sizeof(double)});
  call(VecRestoreArrayRead(image_.get(), &values));
  return hash;
}

bool Fingerprint::matches(Mat A) const {
  PetscObjectId id = 0;
  call(PetscObjectGetId(objectOf(A), &id));
  int isSame = id == id_ && hashOf(A) == hash_ ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, &isSame, 1, MPI_INT, MPI_MIN, commOf(A));
  return isSame != 0;
}

LocalRows::LocalRows(Mat A, bool transposes) : rows_(asAij(A, transposes)) {
  if (Mat own = nullptr; hasType(rows_.get(), MATMPIAIJ)) {
    call(MatMPIAIJGetLocalMat(rows_.get(), MAT_INITIAL_MATRIX, &own));
    rows_ = adopted(own);
  }
  PetscInt count = 0;
  PetscInt width = 0;
  const PetscInt* starts = nullptr;
  const PetscInt* columns = nullptr;
  PetscBool isDone = PETSC_FALSE;
  call(MatGetSize(rows_.get(), nullptr, &width));
  // With no shift and no symmetry these are the matrix's own arrays.
  call(MatGetRowIJ(rows_.get(), 0, PETSC_FALSE, PETSC_FALSE, &count, &starts, &columns, &isDone));
  starts_.assign(starts, starts + count + 1);
  csr_ = {count, width, starts_.data()};
#ifdef PETSC_USE_64BIT_INDICES
  csr_.columns = columns;
#else
  csr_.shortColumns = columns;
#endif
  call(MatRestoreRowIJ(rows_.get(), 0, PETSC_FALSE, PETSC_FALSE, &count, &starts, &columns,
                       &isDone));
  call(MatSeqAIJGetArrayRead(rows_.get(), &csr_.values));
}

LocalRows::~LocalRows() { static_cast<void>(MatSeqAIJRestoreArrayRead(rows_.get(), &csr_.values)); }

std::vector<int> localIndices(IS indices, Mat A) {
  PetscInt first = 0;
  PetscInt end = 0;
  PetscInt count = 0;
  const PetscInt* global = nullptr;
  call(MatGetOwnershipRange(A, &first, &end));
  call(ISGetLocalSize(indices, &count));
  call(ISGetIndices(indices, &global));
  int areOwn =
      std::all_of(global, global + count, [&](PetscInt i) { return first <= i && i < end; }) ? 1
                                                                                             : 0;
  std::vector<int> local(count);
  std::transform(global, global + count, local.begin(),
                 [&](PetscInt i) { return static_cast<int>(i - first); });
  call(ISRestoreIndices(indices, &global));
  MPI_Allreduce(MPI_IN_PLACE, &areOwn, 1, MPI_INT, MPI_MIN, commOf(A));
  detail::require(areOwn != 0, "the index set of a field lists a row that its rank does not own.");
  return local;
}

}  // namespace TraceCap::petsc
