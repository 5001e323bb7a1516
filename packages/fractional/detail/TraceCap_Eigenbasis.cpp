// Functions of a pencil from all of its eigenpairs, which rank 0 computes and keeps.
#include <AnasaziSolverUtils.hpp>
#include <AnasaziTpetraAdapter.hpp>
#include <Teuchos_BLAS.hpp>

#include "detail/TraceCap_Calculus.hpp"
#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_Memory.hpp"
#include "detail/TraceCap_Timer.hpp"

// Teuchos::LAPACK wraps neither routine. Fortran takes the lengths of its strings last.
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
}

namespace TraceCap::detail {
namespace {

constexpr const char* useRational =
    R"(Set "Fractional Method" to "Rational", whose cost is linear.)";

struct Eigenpairs {
  std::vector<double> lambda;
  Dense U;
};

Dense denseOf(int n, const std::vector<Entry>& entries) {
  Dense dense(n, n);
  for (const Entry& entry : entries) {
    dense(static_cast<int>(entry.row), static_cast<int>(entry.column)) = entry.value;
  }
  return dense;
}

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

/// The unknowns along each curve in turn, or nothing if the graph has a branch or a loop.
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

/// U = M^-1/2 Z, where Z holds the eigenvectors of the tridiagonal M^-1/2 A M^-1/2.
void solveTridiagonal(const std::vector<int>& order, const std::vector<Entry>& A,
                      const std::vector<double>& mass, Eigenpairs& pairs) {
  const int n = static_cast<int>(order.size());
  std::vector<int> position(n);
  for (int k = 0; k < n; ++k) position[order[k]] = k;
  std::vector<double> diagonal(n);
  std::vector<double> offDiagonal(n);
  for (const Entry& entry : A) {
    const int i = position[entry.row];
    const int j = position[entry.column];
    const double value = entry.value / std::sqrt(mass[entry.row] * mass[entry.column]);
    if (j == i) diagonal[i] = value;
    if (j == i + 1) offDiagonal[i] = value;
  }
  pairs.lambda.resize(n);
  pairs.U.shapeUninitialized(n, n);
  const int workSize = 18 * n;
  const int iworkSize = 10 * n;
  std::vector<double> work(workSize);
  std::vector<int> iwork(iworkSize);
  std::vector<int> support(2 * order.size());
  const double unused = 0;
  int found = 0;
  int info = 0;
  dstegr_("V", "A", &n, diagonal.data(), offDiagonal.data(), &unused, &unused, &n, &n, &unused,
          &found, pairs.lambda.data(), pairs.U.values(), &n, support.data(), work.data(), &workSize,
          iwork.data(), &iworkSize, &info, 1, 1);
  require(info == 0 && found == n, "LAPACK's DSTEGR failed on the interface.\n", useRational);
  for (int j = 0; j < n; ++j) {
    std::copy_n(pairs.U[j], n, work.begin());
    for (int i = 0; i < n; ++i) pairs.U(i, j) = work[position[i]] / std::sqrt(mass[i]);
  }
}

/// Row sums; or the diagonal scaled to the same total where those are not positive, as for
/// quadratic triangles.
std::vector<double> lumped(const Matrix& M) {
  const Comm& comm = *M.getComm();
  std::vector<double> diagonal = diagonalOf(M);
  std::vector<double> sums(diagonal.size());
  forEachEntry(M, [&](LO i, LO, double value) { sums[i] += value; });
  bool isPositive = true;
  for (size_t i = 0; i < sums.size(); ++i) isPositive = isPositive && sums[i] > 0.1 * diagonal[i];
  if (onAllRanks(comm, isPositive)) return sums;
  const auto total = [&](auto& x) { return globalSum(comm, std::reduce(x.begin(), x.end())); };
  const double sumOfAll = total(sums);
  const double factor = sumOfAll / total(diagonal);
  for (double& value : diagonal) value *= factor;
  return diagonal;
}

class Eigenbasis final : public Calculus {
 public:
  /// \param solve  fills the eigenpairs, on rank 0
  Eigenbasis(MatrixPtr M, double denseMatrices, const std::function<void(Eigenpairs&)>& solve)
      : M_(std::move(M)), pairs_(std::make_shared<Eigenpairs>()) {
    const ScopedTimer timer("Pencil::eigenpairs");
    const auto n = static_cast<double>(globalSize(*M_->getRowMap()));
    const std::string what = text("the eigenbasis of ", static_cast<GO>(n), " interface unknowns");
    requireMemoryOnRoot(*M_->getComm(), 8 * denseMatrices * n * n, what, useRational);
    require(std::max(1.0, denseMatrices / 2) * n * n < 2.1e9, what,
            " is too large for LAPACK's 32-bit indices.\n", useRational);
    onRoot(*M_->getComm(), [&] {
      solve(*pairs_);
      // Rounding may push an eigenvalue far below the highest through zero.
      const double resolution = 1e-15 * pairs_->lambda.back();
      require(pairs_->lambda.front() > -1e5 * resolution,
              "the interface stiffness matrix is indefinite. It must be positive definite.");
      for (double& lambda : pairs_->lambda) lambda = std::max(lambda, resolution);
    });
  }

  Op function(const SpectralFunction& f) const override {
    std::vector<double> weights;
    onRoot(*M_->getComm(), [&] {
      for (const double lambda : pairs_->lambda) {
        weights.push_back(f(lambda));
        require(std::isfinite(weights.back()),
                "the function of the pencil is not finite at the eigenvalue ", lambda, ".");
      }
    });
    return gatheredOperator(M_->getRowMap(), [pairs = pairs_, weights](std::vector<double>& x) {
      const Teuchos::BLAS<int, double> blas;
      const int n = pairs->U.numRows();
      std::vector<double> modes(n);
      blas.GEMV(Teuchos::TRANS, n, n, 1.0, pairs->U.values(), n, x.data(), 1, 0.0, modes.data(), 1);
      for (int k = 0; k < n; ++k) modes[k] *= weights[k];
      blas.GEMV(Teuchos::NO_TRANS, n, n, 1.0, pairs->U.values(), n, modes.data(), 1, 0.0, x.data(),
                1);
    });
  }

  MatrixPtr mass() const override { return M_; }

  std::vector<double> eigenvalues() const override {
    return allGather(*M_->getComm(), pairs_->lambda);
  }

 private:
  MatrixPtr M_;
  std::shared_ptr<Eigenpairs> pairs_;
};

}  // namespace

CalculusPtr eigenpairs(const MatrixPtr& A, const MatrixPtr& M) {
  const int n = static_cast<int>(globalSize(*A->getRowMap()));
  const std::vector<Entry> a = gatherToRoot(*A->getComm(), entriesOf(*A));
  const std::vector<Entry> m = gatherToRoot(*A->getComm(), entriesOf(*M));
  return std::make_shared<Eigenbasis>(M, 4, [&](Eigenpairs& pairs) { solveDense(n, a, m, pairs); });
}

CalculusPtr lumpedEigenpairs(const MatrixPtr& A, const MatrixPtr& M) {
  const Comm& comm = *A->getComm();
  const std::vector<double> diagonal = lumped(*M);
  const MatrixPtr lumpedM = diagonalMatrix(M->getRowMap(), diagonal);
  const std::vector<Entry> a = gatherToRoot(comm, entriesOf(*A));
  const std::vector<double> m = gatherToRoot(comm, diagonal);
  const std::vector<int> order = orderAlongCurves(static_cast<int>(m.size()), a);
  if (!onAnyRank(comm, !order.empty())) {
    notify(comm,
           "the interface matrix is not tridiagonal (branches, loops, a surface or quadratic "
           "elements), so \"Lumped Eigenpairs\" falls back to the dense eigensolver.");
    return eigenpairs(A, lumpedM);
  }
  return std::make_shared<Eigenbasis>(
      lumpedM, 1, [&](Eigenpairs& pairs) { solveTridiagonal(order, a, m, pairs); });
}

}  // namespace TraceCap::detail
