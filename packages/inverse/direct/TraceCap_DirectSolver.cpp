#include "inverse/direct/TraceCap_DirectSolver.hpp"

#include <climits>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Memory.hpp"
#include "core/TraceCap_Poll.hpp"
#include "core/TraceCap_Timer.hpp"
#include "sparse/TraceCap_Joining.hpp"
#include "sparse/TraceCap_Pieces.hpp"
#include "sparse/TraceCap_Renumbering.hpp"

namespace TraceCap::detail {
namespace {

/// Shifts of the constraints' diagonal. The first only fills it, which keeps KLU2 from permuting
/// rows and spoiling its ordering. The second is for dependent constraints.
constexpr double tinyShift = 1e-17;
constexpr double regularizingShift = 1e-10;
/// A scaled matrix whose inverse is larger is singular to rounding.
constexpr double mostGrowth = 1e14;

/// Each connected piece on one of the ranks that have rows of it.
MapPtr wholePieces(const Matrix& A) {
  const Map& rows = *A.getRowMap();
  Forest forest(A);
  forEachEntry(A, [&](LO i, LO j, double) { forest.join(i, j); });
  const Pieces pieces = forest.pieces();
  std::vector<GO> firstRows(localSize(rows));
  for (LO i = 0; i < localSize(rows); ++i) firstRows[i] = pieces.id(pieces.of(i));
  std::vector<GO> ids = sendTo(*A.getComm(), ownersOf(rows, firstRows), idsOf(rows));
  std::sort(ids.begin(), ids.end());
  return mapOfIds(ids, A.getComm());
}

std::unique_ptr<Factorization> quickestOnOneRank(const Matrix& A) {
  // What MUMPS takes for its analysis, the factors and ten solves, even if nothing fills in.
  const double leastOfMumps = 1e-3 + 1e-5 * static_cast<double>(A.getGlobalNumRows());
  std::unique_ptr<Factorization> thin = klu2(A, hasMumps());
  const Cost cost = thin->cost();
  if (!hasMumps() || cost.factorSeconds + 10 * cost.solveSeconds < leastOfMumps) return thin;
  thin.reset();
  return mumps(A);
}

/// One step of iterative refinement after each solve.
Op refined(const MatrixPtr& A, const Op& inverse) {
  return linearOperator(A->getRowMap(), [A, inverse, rest = Workspace(A->getRowMap())](
                                            const MultiVector& r, MultiVector& e) {
    inverse->apply(r, e);
    inverse->apply(rest.holding(r, -1, A, e), e, Teuchos::NO_TRANS, 1, 1);
  });
}

class DirectInverse final : public Inverse {
 public:
  Op build(const MatrixPtr& A, const Hints& /*hints*/) override { return directInverse(A); }
  bool isExact() const override { return true; }
};

}  // namespace

void Factors::warnIfRankDeficient(const Comm& comm) const {
  if (isRankDeficient) notify(comm, rankDeficiency);
}

DirectSolver::DirectSolver(const MatrixPtr& A, std::vector<bool> constraints, GO gatherLimit)
    : A_(onMaps(A, A->getRangeMap(), A->getRangeMap())),
      constraints_(std::move(constraints)),
      scale_(*A_, constraints_),
      held_(A_->getRowMap()) {
  const ScopedTimer timer("DirectSolver::analyse");
  const Map& rows = *A_->getRowMap();
  const Comm& comm = *rows.getComm();
  require(A_->getGlobalNumEntries() + rows.getGlobalNumElements() < INT_MAX,
          "a direct solve is limited to 2^31 entries, and this matrix has ",
          A_->getGlobalNumEntries(), ".\nUse \"Multigrid\" as its inverse type.");
  // The scaled copy, the solver's own, and the graph that it orders.
  requireFreeMemory(comm, 60.0 * static_cast<double>(rowsOf(*A_).entries()),
                    text("analysing ", globalSize(rows), " unknowns for a direct solve"));
  scaled_ = scaled(tinyShift);
  if (comm.getSize() > 1) {
    held_ = wholePieces(*scaled_);
    const std::vector<GO> ids = idsOf(*held_);
    const auto takenOver =
        std::count_if(ids.begin(), ids.end(), [&](GO id) { return !rows.isNodeGlobalElement(id); });
    isSpread_ = hasMumps() && onAnyRank(comm, takenOver > gatherLimit);
    if (isSpread_) held_ = gatheredMap(rows);
  }
  const MatrixPtr part = heldPart(scaled_);
  inPhase([&] {
    if (part->getGlobalNumRows() > 0) {
      factorization_ = isSpread_ ? mumps(*part) : quickestOnOneRank(*part);
    }
  });
}

MatrixPtr DirectSolver::scaled(double shift) const {
  const MapPtr map = A_->getRowMap();
  std::vector<double> shifts = diagonalOf(*A_);
  for (size_t i = 0; i < shifts.size(); ++i) {
    shifts[i] = constraints_[i] ? -shift : shifts[i] == 0 ? tinyShift : 0;
  }
  return joined(map, map,
                Strip{localSize(*map),
                      {{A_, idsOf(*A_->getColMap()), scale_.left, scale_.right},
                       {diagonalMatrix(map, shifts), idsOf(*map)}}});
}

MatrixPtr DirectSolver::heldPart(const MatrixPtr& A) const {
  return isSpread_ || A->getComm()->getSize() == 1 ? A : localPart(*A, *held_);
}

void DirectSolver::inPhase(const std::function<void()>& work) const {
  poll();
  const auto worded = [&] {
    try {
      work();
    } catch (const std::bad_alloc&) {
      fail("memory ran out while factoring ", A_->getGlobalNumRows(), " unknowns.\n", moreMemory);
    }
  };
  if (isSpread_) return collectively(*A_->getComm(), mayCommunicate, worded);
  collectively(*A_->getComm(), worded);
}

void DirectSolver::requireRoom(const Comm& comm) const {
  requireFreeMemory(comm, factorization_ ? factorization_->cost().bytes : 0,
                    text("factoring ", A_->getGlobalNumRows(), " unknowns"));
}

double DirectSolver::secondsFor(int solves) const {
  const Cost cost = factorization_ ? factorization_->cost() : Cost();
  return globalMax(*A_->getComm(), cost.factorSeconds + solves * cost.solveSeconds);
}

Op DirectSolver::inverseOf(const MatrixPtr& A) {
  const MapPtr map = A->getRowMap();
  const MatrixPtr part = heldPart(A);
  bool isRegular = true;
  inPhase([&] {
    try {
      isRegular = !factorization_ || factorization_->factor(*part);
    } catch (const Overgrown&) {
      factorization_ = mumps(*part);
      requireRoom(*part->getComm());
      isRegular = factorization_->factor(*part);
    }
  });
  if (!onAllRanks(*map->getComm(), isRegular)) return {};

  const auto solve = [factorization = factorization_](MultiVector& x) {
    if (factorization) factorization->solve(writable(x));
  };
  if (held_->isSameAs(*map)) {
    return linearOperator(map, [solve](const MultiVector& b, MultiVector& x) {
      x.assign(b);
      solve(x);
    });
  }
  return linearOperator(map, [solve, move = Tpetra::Import<LO, GO, Node>(map, held_),
                              held = Vector(held_)](const MultiVector& b, MultiVector& x) mutable {
    held.doImport(b, move, Tpetra::INSERT);
    solve(held);
    x.doExport(held, move, Tpetra::INSERT);
  });
}

Factors DirectSolver::factor() {
  const ScopedTimer timer("DirectSolver::factor");
  const MapPtr map = A_->getRowMap();
  const Comm& comm = *map->getComm();
  inPhase([&] {
    if (factorization_) factorization_->improveOrdering();
  });
  requireRoom(comm);

  const bool hasConstraints = globalCount(comm, constraints_) > 0;
  const Vector b = vectorOf(map, noiseFor(*map));
  for (const bool isRegularized : {false, true}) {
    if (isRegularized && !hasConstraints) break;
    const MatrixPtr A = isRegularized ? scaled(regularizingShift) : scaled_;
    Op inverse = inverseOf(A);
    if (inverse.is_null()) continue;
    const MultiVector x = product(inverse, b);
    const double growth = sizeOf(x);
    if (!(growth < (hasConstraints ? mostGrowth : HUGE_VAL))) continue;
    // Loose pivoting can lose half the digits. GMRES would see that as a preconditioner that is
    // not linear.
    const double error = sizeOf(productMinus(A, x, b));
    if (error > 1e-12 * growth) inverse = refined(A, inverse);
    return {columnByColumn(composed({diagonalOperator(map, scale_.right), inverse,
                                     diagonalOperator(map, scale_.left)})),
            isRegularized};
  }
  return {};
}

Op directInverse(const MatrixPtr& A, GO gatherLimit) {
  std::vector<bool> constraints;
  const MatrixPtr fitted = onMaps(A, A->getRangeMap(), A->getRangeMap());
  for (const double d : diagonalOf(*fitted)) constraints.push_back(d == 0);
  const Factors factors = DirectSolver(fitted, constraints, gatherLimit).factor();
  require(!factors.op.is_null() && !factors.isRankDeficient, "the direct solver finds a matrix of ",
          A->getGlobalNumRows(), " rows singular.\nCheck the boundary conditions.");
  return factors.op;
}

InverseMaker direct() {
  return [](bool /*willRefresh*/) { return std::make_unique<DirectInverse>(); };
}

}  // namespace TraceCap::detail
