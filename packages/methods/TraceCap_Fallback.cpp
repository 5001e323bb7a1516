#include "methods/TraceCap_Fallback.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Poll.hpp"
#include "sparse/TraceCap_Sparse.hpp"
#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {
namespace {

bool isFixedColumn(const Anatomy& a, LO i, LO j) { return i != j && a.side[j] == Side::Fixed; }

/// With its weights, and without the columns of fixed rows, it is symmetric if it can be.
DirectSolver analysed(const Anatomy& a, GO gatherLimit) {
  std::vector<bool> constraints(a.rowCount());
  for (LO i = 0; i < a.rowCount(); ++i) constraints[i] = a.side[i] == Side::Dual;
  const auto weighted = [&](LO i, LO j, double aij) {
    return isFixedColumn(a, i, j) ? 0 : a.weight[i] * aij;
  };
  MatrixPtr A = transformed(*a.kernel.held(a), weighted);
  if (a.isFlow() && a.kernel.dimension() > 0) {
    A = matrixSum(*A, 1, *diagonalMatrix(A->getRowMap(), a.kernel.leaks(a)));
  }
  return {A, constraints, gatherLimit};
}

/// Takes a residual to the load of that matrix.
Op loadFrom(const Anatomy& a) {
  const auto lifting = [&](LO i, LO j, double aij) {
    return isFixedColumn(a, i, j) ? -a.weight[i] * aij / a.diagonal[j] : 0;
  };
  return sumOf(
      {diagonalOperator(a.matrix->getRowMap(), a.weight), transformed(*a.matrix, lifting)});
}

}  // namespace

Fallback::Fallback(const System& system, GO gatherLimit, std::shared_ptr<Memory> memory)
    : anatomy_(system.anatomy()), gatherLimit_(gatherLimit), memory_(std::move(memory)) {}

void Fallback::attempt(const std::function<void()>& work) {
  if (!obstacle_.empty()) return;
  try {
    collectively(anatomy_.comm(), mayCommunicate, [&] {
      if (!solver_) solver_ = analysed(anatomy_, gatherLimit_);
      work();
    });
  } catch (const Error& error) {
    solver_.reset();
    poll();
    obstacle_ = error.what();
  }
}

double Fallback::costInSteps(GO directUnknowns) {
  // The solve, and those of the factors' check and of the verdict.
  constexpr int solves = 4;
  const Matrix& K = *anatomy_.matrix;
  const double step = 1.2e-8 * static_cast<double>(K.getGlobalNumEntries()) +
                      4e-8 * static_cast<double>(K.getGlobalNumRows()) +
                      5e-7 * static_cast<double>(directUnknowns);
  double seconds = HUGE_VAL;
  attempt([&] { seconds = solver_->secondsFor(solves); });
  return seconds / (step / anatomy_.comm().getSize());
}

double Fallback::ordinarySteps() const { return anatomy_.isFlow() ? 150 : 50; }

bool Fallback::take(const std::string& reason) {
  attempt([&] {
    const Factors factors = solver_->factor();
    isSingular_ = factors.op.is_null();
    require(!isSingular_, "the system is singular, or within rounding of it.");
    factors.warnIfRankDeficient(anatomy_.comm());
    inverse_ = composed({factors.op, loadFrom(anatomy_)});
  });
  solver_.reset();
  if (!isTaken()) return false;
  reason_ = reason;
  *memory_ = {globalSize(*anatomy_.matrix->getRowMap()), reason};
  return true;
}

}  // namespace TraceCap::detail
