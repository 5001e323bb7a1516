#include "fractional/TraceCap_Eigensolvers.hpp"

#include <AnasaziSolverUtils.hpp>
#include <AnasaziTpetraAdapter.hpp>

#include "core/TraceCap_Memory.hpp"
#include "core/TraceCap_Require.hpp"

// Teuchos::LAPACK wraps none of these. Fortran takes the lengths of its strings last.
extern "C" {
// NOLINTNEXTLINE(readability-identifier-naming)
void dsygvd_(const int* type, const char* job, const char* triangle, const int* n, double* a,
             const int* lda, double* b, const int* ldb, double* values, double* work,
             const int* workSize, int* iwork, const int* iworkSize, int* info, size_t, size_t);
// NOLINTNEXTLINE(readability-identifier-naming)
void dstegr_(const char* job, const char* range, const int* n, double* diagonal,
             double* offDiagonal, const double* from, const double* to, const int* first,
             const int* last, const double* tolerance, int* found, double* values, double* vectors,
             const int* ldv, int* support, double* work, const int* workSize, int* iwork,
             const int* iworkSize, int* info, size_t, size_t);
// NOLINTNEXTLINE(readability-identifier-naming)
void dstedc_(const char* job, const int* n, double* diagonal, double* offDiagonal, double* vectors,
             const int* ldv, double* work, const int* workSize, int* iwork, const int* iworkSize,
             int* info, size_t);
}

namespace TraceCap::detail {
namespace {

Dense denseOf(int n, const std::vector<Entry>& entries) {
  Dense dense(n, n);
  for (const Entry& entry : entries) {
    dense(static_cast<int>(entry.row), static_cast<int>(entry.column)) = entry.value;
  }
  return dense;
}

struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> offDiagonal;
};

/// DSTEGR takes n^2 operations, but may give up on a tight cluster of eigenvalues.
bool tryRobustRepresentations(Tridiagonal T, Eigenpairs& pairs) {
  const int n = pairs.U.numRows();
  const int workSize = 18 * n;
  const int iworkSize = 10 * n;
  std::vector<double> work(workSize);
  std::vector<int> iwork(iworkSize);
  std::vector<int> support(2 * T.diagonal.size());
  const double unused = 0;
  int found = 0;
  int info = 0;
  dstegr_("V", "A", &n, T.diagonal.data(), T.offDiagonal.data(), &unused, &unused, &n, &n, &unused,
          &found, pairs.lambda.data(), pairs.U.values(), &n, support.data(), work.data(), &workSize,
          iwork.data(), &iworkSize, &info, 1, 1);
  return info == 0 && found == n;
}

void divideAndConquer(Tridiagonal T, Eigenpairs& pairs) {
  const int n = pairs.U.numRows();
  const int workSize = 1 + 4 * n + n * n;
  const int iworkSize = 3 + 5 * n;
  require(16.0 * workSize <= spareBytes(), "the interface's eigenvalues are too clustered for ",
          "DSTEGR, and the memory is too small for DSTEDC.\n", useRational);
  std::vector<double> work(workSize);
  std::vector<int> iwork(iworkSize);
  int info = 0;
  dstedc_("I", &n, T.diagonal.data(), T.offDiagonal.data(), pairs.U.values(), &n, work.data(),
          &workSize, iwork.data(), &iworkSize, &info, 1);
  require(info == 0, "LAPACK's DSTEGR and DSTEDC both failed on the interface.\n", useRational);
  pairs.lambda = T.diagonal;
}

}  // namespace

void solveDense(int n, const std::vector<Entry>& A, const std::vector<Entry>& M,
                Eigenpairs& pairs) {
  // Anasazi's QR iteration is ten times slower than divide and conquer at a thousand unknowns.
  constexpr int largestForAnasazi = 256;
  Dense mass = denseOf(n, M);
  pairs.lambda.resize(n);
  int info = 0;
  if (n <= largestForAnasazi) {
    constexpr int withoutDeflation = 1;
    int count = n;
    pairs.U.shape(n, n);
    info = Anasazi::SolverUtils<double, MultiVector, Operator>::directSolver(
        n, denseOf(n, A), Teuchos::rcpFromRef(mass), pairs.U, pairs.lambda, count,
        withoutDeflation);
  } else {
    const int type = 1;
    const int workSize = 1 + 6 * n + 2 * n * n;
    const int iworkSize = 3 + 5 * n;
    pairs.U = denseOf(n, A);
    std::vector<double> work(workSize);
    std::vector<int> iwork(iworkSize);
    dsygvd_(&type, "V", "L", &n, pairs.U.values(), &n, mass.values(), &n, pairs.lambda.data(),
            work.data(), &workSize, iwork.data(), &iworkSize, &info, 1, 1);
  }
  require(info == 0,
          "the interface eigenproblem failed: its mass matrix is not positive definite.");
}

std::vector<int> orderAlongCurves(int n, const std::vector<Entry>& A) {
  std::vector<std::vector<int>> neighbours(n);
  for (const Entry& entry : A) {
    if (entry.row != entry.column) neighbours[entry.row].push_back(static_cast<int>(entry.column));
  }
  if (std::any_of(neighbours.begin(), neighbours.end(), [](auto& x) { return x.size() > 2; })) {
    return {};
  }
  std::vector<int> order;
  std::vector<bool> isPlaced(n);
  for (int end = 0; end < n; ++end) {
    for (int i = end; neighbours[end].size() < 2 && !isPlaced[i];) {
      isPlaced[i] = true;
      order.push_back(i);
      for (const int j : neighbours[order.back()]) i = isPlaced[j] ? i : j;
    }
  }
  if (static_cast<int>(order.size()) < n) order.clear();
  return order;
}

// U = M^-1/2 Z, where Z holds the eigenvectors of the tridiagonal M^-1/2 A M^-1/2.
void solveTridiagonal(const std::vector<int>& order, const std::vector<Entry>& A,
                      const std::vector<double>& mass, Eigenpairs& pairs) {
  const int n = static_cast<int>(order.size());
  std::vector<int> position(n);
  for (int k = 0; k < n; ++k) position[order[k]] = k;
  Tridiagonal T{std::vector<double>(n), std::vector<double>(n)};
  for (const Entry& entry : A) {
    const int i = position[entry.row];
    const int j = position[entry.column];
    const double value = entry.value / std::sqrt(mass[entry.row] * mass[entry.column]);
    if (j == i) T.diagonal[i] = value;
    if (j == i + 1) T.offDiagonal[i] = value;
  }
  pairs.lambda.resize(n);
  pairs.U.shapeUninitialized(n, n);
  if (!tryRobustRepresentations(T, pairs)) divideAndConquer(T, pairs);
  std::vector<double> z(n);
  for (int j = 0; j < n; ++j) {
    std::copy_n(pairs.U[j], n, z.begin());
    for (int i = 0; i < n; ++i) pairs.U(i, j) = z[position[i]] / std::sqrt(mass[i]);
  }
}

}  // namespace TraceCap::detail
