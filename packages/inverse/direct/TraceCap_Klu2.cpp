#include <Amesos2_KLU2.hpp>
#include <climits>

#include "core/TraceCap_Require.hpp"
#include "inverse/direct/TraceCap_Factorization.hpp"
#include "sparse/TraceCap_Assembly.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::detail {
namespace {

/// KLU2 grows its factors through a plain function, which can be told a limit only in this way.
thread_local double mostBytesOfFactors = HUGE_VAL;

void* reallocateWithinLimit(void* block, size_t bytes) {
  return static_cast<double>(bytes) <= mostBytesOfFactors ? std::realloc(block, bytes) : nullptr;
}

/// Amesos2 hides KLU2's estimates, so this calls KLU2 itself. It reads our rows as columns, and so
/// factors the transpose.
class Klu2 final : public Factorization {
 public:
  Klu2(const Matrix& A, bool mayGiveUp) : mayGiveUp_(mayGiveUp) {
    KLU2::klu_defaults(&common_);
    // Its own, ten times looser, leaves saddle points needing a step of refinement.
    common_.tol = 0.01;
    common_.realloc_memory = reallocateWithinLimit;
    Columns graph(A);
    symbolic_ = KLU2::klu_analyze<double, int>(graph.count, graph.starts.data(), graph.rows.data(),
                                               &common_);
    if (symbolic_ == nullptr) throw std::bad_alloc();
  }
  Klu2(const Klu2&) = delete;
  Klu2& operator=(const Klu2&) = delete;
  ~Klu2() override {
    KLU2::klu_free_numeric(&numeric_, &common_);
    KLU2::klu_free_symbolic(&symbolic_, &common_);
  }

  Cost cost() const override {
    return {3e-8 * entries() + symbolic_->est_flops / 2e9, 1e-8 * symbolic_->n + 1.2e-9 * entries(),
            16 * entries() + 100.0 * symbolic_->n};
  }

  bool factor(const Matrix& A) override {
    require(2 * entries() < INT_MAX, "the factors of ", symbolic_->n,
            " unknowns are too large for ",
            "KLU2, which counts in 32 bits.\nBuild TraceCap with MUMPS.");
    KLU2::klu_free_numeric(&numeric_, &common_);
    Columns matrix(A);
    mostBytesOfFactors = mayGiveUp_ ? 3 * cost().bytes + 1e6 : HUGE_VAL;
    numeric_ = KLU2::klu_factor(matrix.starts.data(), matrix.rows.data(), matrix.values.data(),
                                symbolic_, &common_);
    if (numeric_ != nullptr || common_.status == KLU_SINGULAR) return numeric_ != nullptr;
    if (mayGiveUp_) throw Overgrown();
    throw std::bad_alloc();
  }

  void solve(double* b) override {
    KLU2::klu_tsolve(symbolic_, numeric_, symbolic_->n, 1, b, &common_);
  }

 private:
  struct Columns {
    explicit Columns(const Matrix& A) : count(localSize(*A.getRowMap())) {
      const auto local = A.getLocalMatrixHost();
      starts.assign(local.graph.row_map.data(), local.graph.row_map.data() + count + 1);
      rows.assign(local.graph.entries.data(), local.graph.entries.data() + starts.back());
      values.assign(local.values.data(), local.values.data() + starts.back());
    }

    int count;
    std::vector<int> starts;
    std::vector<int> rows;
    std::vector<double> values;
  };

  double entries() const { return symbolic_->lnz + symbolic_->unz; }

  bool mayGiveUp_;
  KLU2::klu_common<double, int> common_{};
  KLU2::klu_symbolic<double, int>* symbolic_ = nullptr;
  KLU2::klu_numeric<double, int>* numeric_ = nullptr;
};

}  // namespace

std::unique_ptr<Factorization> klu2(const Matrix& A, bool mayGiveUp) {
  return std::make_unique<Klu2>(A, mayGiveUp);
}

bool distributedKlu2Works(const RCP<const Comm>& comm) {
  if (comm->getSize() == 1) return true;
  const MapPtr map = contiguousMap(3, comm);
  std::vector<Entry> ring;
  for (const GO i : idsOf(*map)) {
    const GO next = (i + 1) % globalSize(*map);
    ring.insert(ring.end(), {{i, i, 3}, {i, next, -1}, {next, i, -1}});
  }
  const MatrixPtr A = assemble(map, map, ring);
  const Vector b = vectorOf(map, noiseFor(*map));
  Vector x(map);
  Amesos2::KLU2<Matrix, MultiVector> solver(A, Teuchos::null, Teuchos::null);
  solver.symbolicFactorization().numericFactorization().solve(&x, &b);
  return productMinus(A, x, b).getVector(0)->norm2() < 1e-10 * b.norm2();
}

}  // namespace TraceCap::detail
