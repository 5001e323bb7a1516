// Functions of a pencil from all of its eigenpairs, which rank 0 computes and keeps.
#include <Teuchos_BLAS.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Memory.hpp"
#include "core/TraceCap_Timer.hpp"
#include "fractional/TraceCap_Calculus.hpp"
#include "fractional/TraceCap_Eigensolvers.hpp"

namespace TraceCap::detail {
namespace {

/// Row sums; or the diagonal scaled to the same total where those are not positive, as for
/// quadratic triangles.
std::vector<double> lumped(const Matrix& M) {
  const Comm& comm = *M.getComm();
  std::vector<double> diagonal = diagonalOf(M);
  std::vector<double> sums = rowSumsOf(M);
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
      require(pairs_->lambda.front() > -1e5 * resolution, indefiniteStiffness);
      for (double& lambda : pairs_->lambda) lambda = std::max(lambda, resolution);
    });
  }

  Op function(const SpectralFunction& f) const override {
    std::vector<double> weights;
    onRoot(*M_->getComm(), [&] {
      for (const double lambda : pairs_->lambda) {
        weights.push_back(f(lambda));
        require(std::isfinite(weights.back()),
                "the given function is not finite at the eigenvalue ", lambda, ".");
      }
    });
    return gatheredOperator(M_->getRowMap(), [pairs = pairs_, weights](double* x) {
      const Teuchos::BLAS<int, double> blas;
      const int n = pairs->U.numRows();
      std::vector<double> modes(n);
      blas.GEMV(Teuchos::TRANS, n, n, 1.0, pairs->U.values(), n, x, 1, 0.0, modes.data(), 1);
      for (int k = 0; k < n; ++k) modes[k] *= weights[k];
      blas.GEMV(Teuchos::NO_TRANS, n, n, 1.0, pairs->U.values(), n, modes.data(), 1, 0.0, x, 1);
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
