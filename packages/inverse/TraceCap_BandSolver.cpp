#include "inverse/TraceCap_BandSolver.hpp"

#include <BelosSolverFactory.hpp>
#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosTpetraAdapter.hpp>
#include <unordered_set>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "inverse/TraceCap_DirectSolver.hpp"

namespace TraceCap::detail {
namespace {

/// Shifts of the constraints' diagonal: one that only fills it, and one for dependent constraints.
constexpr double tinyShift = 1e-17;
constexpr double regularizingShift = 1e-10;
/// A scaled matrix whose inverse is larger is singular to rounding.
constexpr double mostGrowth = 1e14;

struct Patch {
  MapPtr map;
  /// Whether every rank's patch consists of whole connected parts.
  bool isClosed;
};

/// This rank's rows, layers around them until those have doubled the patch, and then all columns
/// of its constraints. Fewer than three layers fail on a stiff exact constraint.
Patch overlappingPatch(const Matrix& A, const std::vector<double>& isConstraint) {
  constexpr int fewestLayers = 3;
  constexpr int mostLayers = 32;
  const MapPtr owners = A.getRowMap();
  const Comm& comm = *owners->getComm();
  std::vector<GO> ids = idsOf(*owners);
  std::unordered_set<GO> known;
  std::vector<GO> reached = idsOf(*A.getColMap());
  bool isCut = false;
  for (int layer = 1; onAnyRank(comm, !reached.empty()); ++layer) {
    std::vector<GO> front;
    for (const GO id : reached) {
      if (!owners->isNodeGlobalElement(id) && known.insert(id).second) front.push_back(id);
    }
    const std::vector<double> flags = fetch(owners, isConstraint, mapOfIds(front, A.getComm()));
    const bool wasCut = isCut;
    const bool isFull =
        layer == mostLayers || (layer >= fewestLayers && known.size() > 2 * isConstraint.size());
    isCut = isCut || (isFull && !front.empty());
    std::vector<GO> growing;
    for (size_t k = 0; k < front.size(); ++k) {
      if (!wasCut || flags[k] == 0) ids.push_back(front[k]);
      if (!isCut || (!wasCut && flags[k] != 0)) growing.push_back(front[k]);
    }
    reached.clear();
    for (const Entry& entry : entriesOfRows(A, growing)) reached.push_back(entry.column);
  }
  return {mapOfIds(ids, A.getComm()), !onAnyRank(comm, isCut)};
}

/// A^-1 to rounding, by GMRES on D A with the preconditioner P D^-1.
Op iterated(const MatrixPtr& A, const Op& P, std::vector<double> d) {
  const MapPtr map = A->getRowMap();
  const Op D = diagonalOperator(map, d);
  for (double& value : d) value = 1 / value;
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MultiVector, Operator>);
  problem->setOperator(composed({D, A}));
  problem->setRightPrec(composed({P, diagonalOperator(map, d)}));
  const auto settings = Teuchos::parameterList();
  settings->set("Convergence Tolerance", 1e-12).set("Maximum Iterations", 400);
  settings->set("Num Blocks", static_cast<int>(std::min<GO>(80, globalSize(*map))));
  const auto gmres =
      Belos::SolverFactory<double, MultiVector, Operator>().create("Block GMRES", settings);
  return linearOperator(map, [=, hasWarned = false](const MultiVector& b, MultiVector& x) mutable {
    const auto load = Teuchos::rcp(new MultiVector(product(D, b)));
    x.putScalar(0);
    if (!std::isnormal(load->getVector(0)->norm2())) return;
    problem->setProblem(Teuchos::rcp(new MultiVector(x)), load);
    gmres->setProblem(problem);
    gmres->solve();
    // Rounding may keep it from its goal, which matters only if it stays far off.
    constexpr double usable = 1e-6;
    if (gmres->achievedTol() <= usable || std::exchange(hasWarned, true)) return;
    notify(*map->getComm(),
           text("warning: the inner GMRES for the ", globalSize(*map), " unknowns next to the ",
                "interface stopped at a residual of ", gmres->achievedTol(), ", so the ",
                "preconditioner is weak.\nRaise \"Gather Limit\" above that size, so that they ",
                "are solved directly."));
  });
}

/// A junction has no diagonal, or one that is nothing beside the springs of its constraints, and is
/// measured by those. Its own would make the constraints that meet in it look alike.
/// Returns whether it found any, since those may in turn hold others.
bool stiffenJunctions(const Matrix& A, const std::vector<double>& isConstraint,
                      const std::vector<double>& skew, std::vector<double>& size) {
  constexpr double nothingBeside = 1e-6;
  std::vector<double> springs(size.size());
  const SparseRows rows(A);
  for (LO i = 0; i < rows.count(); ++i) {
    if (isConstraint[i] == 0) continue;
    // The softest end is held by the constraint's compliance and the other ends, in series.
    LO softest = -1;
    double square = 0;
    double most = 0;
    double rest = size[i];
    rows.forEachIn(i, [&](LO j, double a) {
      if (isConstraint[j] != 0) return;
      const double compliance = a / skew[i] * (a / size[j]);
      rest += std::min(most, compliance);
      if (compliance > most) {
        std::tie(softest, square, most) = std::tuple(j, a / skew[i] * a, compliance);
      }
    });
    if (softest >= 0 && rest > 0) springs[softest] += square / rest;
  }
  bool found = false;
  for (size_t j = 0; j < size.size(); ++j) {
    if (size[j] >= nothingBeside * springs[j]) continue;
    size[j] = springs[j];
    found = true;
  }
  return found;
}

/// Scales a matrix to L A R, so that the choice of pivots does not depend on units or signs. The
/// diagonal becomes 1; in a constraint's row, that of the Schur complement becomes -1.
struct Equilibration {
  Equilibration(const Matrix& A, const std::vector<double>& isConstraint)
      : left(diagonalOf(A)), right(left.size()) {
    std::vector<double> size(left.size());
    for (size_t i = 0; i < size.size(); ++i) size[i] = std::abs(left[i]);
    // Rows and columns differ where a constraint was scaled apart from its multiplier.
    std::vector<double> rows(size.size());
    std::vector<double> columns(size.size());
    forEachEntry(A, [&](LO i, LO j, double a) {
      if (isConstraint[i] != 0 && isConstraint[j] == 0 && size[j] > 0) rows[i] += a * (a / size[j]);
      if (isConstraint[j] != 0 && isConstraint[i] == 0 && size[i] > 0) {
        columns[j] += a * (a / size[i]);
      }
    });
    std::vector<double> skew(size.size(), 1);
    for (size_t i = 0; i < size.size(); ++i) {
      if (rows[i] > 0 && columns[i] > 0) skew[i] = std::sqrt(rows[i] / columns[i]);
    }
    // Fractures meet in lines, and those in points.
    constexpr int mostRounds = 4;
    for (int round = 0; round < mostRounds && stiffenJunctions(A, isConstraint, skew, size);) {
      ++round;
    }
    std::vector<double> total = size;
    forEachEntry(A, [&](LO i, LO j, double a) {
      if (isConstraint[i] != 0 && isConstraint[j] == 0 && size[j] > 0) {
        total[i] += a / skew[i] * (a / size[j]);
      }
    });
    for (size_t i = 0; i < size.size(); ++i) {
      left[i] = 1 / std::sqrt(total[i] > 0 ? total[i] * skew[i] : 1);
      right[i] = left[i] * skew[i];
    }
  }

  std::vector<double> left;
  std::vector<double> right;
};

/// A^-1 on one rank, with `shift` taken off the constraints' diagonal. Even a tiny one keeps KLU2
/// from permuting rows to fill the diagonal, which would spoil its ordering.
struct LocalSolve {
  LocalSolve(const Matrix& A, const std::vector<double>& isConstraint, double shift) {
    const MapPtr map = A.getRowMap();
    const Equilibration scale(A, isConstraint);
    std::vector<double> shifts = diagonalOf(A);
    for (size_t i = 0; i < shifts.size(); ++i) {
      shifts[i] = isConstraint[i] != 0 ? -shift : shifts[i] == 0 ? tinyShift : 0;
    }
    const MatrixPtr scaledA = matrixSum(
        *transformed(A, [&](LO i, LO j, double a) { return scale.left[i] * a * scale.right[j]; }),
        1, *diagonalMatrix(map, shifts));
    Op lu = serialInverse(scaledA);

    const Vector b = vectorOf(map, noiseFor(*map));
    const MultiVector x = product(lu, b);
    growth = x.getVector(0)->normInf();
    // KLU2's loose pivoting can lose half the digits. GMRES would see that as a preconditioner
    // that is not linear, so one step of refinement follows.
    if (productMinus(scaledA, x, b).getVector(0)->normInf() > 1e-14 * growth) {
      lu = linearOperator(map, [scaledA, lu](const MultiVector& r, MultiVector& e) {
        lu->apply(r, e);
        lu->apply(productMinus(scaledA, e, r), e, Teuchos::NO_TRANS, -1, 1);
      });
    }
    op = composed({diagonalOperator(map, scale.right), lu, diagonalOperator(map, scale.left)});
  }

  Op op;
  double growth = 0;
};

}  // namespace

BandSolver bandSolver(const MatrixPtr& matrix, const std::vector<bool>& isConstraint,
                      GO gatherLimit) {
  const ScopedTimer timer("Band::factor");
  const Matrix& A = *matrix;
  const MapPtr owners = A.getRowMap();
  const Comm& comm = *owners->getComm();
  const std::vector<double> flags(isConstraint.begin(), isConstraint.end());
  const bool isGathered = globalSize(*owners) <= gatherLimit || comm.getSize() == 1;
  const Patch layout = isGathered ? Patch{gatheredMap(*owners), true} : overlappingPatch(A, flags);
  const MapPtr patch = layout.map;
  const std::vector<double> patchFlags = fetch(owners, flags, patch);
  const MatrixPtr local = comm.getSize() == 1 ? matrix : localPart(A, *patch);

  Op solve;
  bool isDependent = false;
  collectively(comm, [&] {
    if (localSize(*patch) == 0) return;
    const bool hasConstraints = std::count(patchFlags.begin(), patchFlags.end(), 1.0) > 0;
    try {
      const LocalSolve exact(*local, patchFlags, tinyShift);
      if (!hasConstraints || exact.growth < mostGrowth) solve = exact.op;
    } catch (const Error&) {
      if (!hasConstraints) throw;
    }
    isDependent = solve.is_null();
    if (!isDependent) return;
    const LocalSolve regularized(*local, patchFlags, regularizingShift);
    require(regularized.growth < mostGrowth,
            "the system is singular next to the interface: some motion of ",
            "it costs no energy, as the twist of a straight beam may, or the level of a stiff "
            "interface behind an all but tight wall.\nFix that motion, or give it a weak spring.");
    solve = regularized.op;
  });
  isDependent = onAnyRank(comm, isDependent);
  if (comm.getSize() == 1 && !solve.is_null()) return {solve, isDependent};

  const Tpetra::Import<LO, GO, Node> import(owners, patch);
  Op schwarz = linearOperator(owners, [=, b = Vector(patch), x = Vector(patch)](
                                          const MultiVector& r, MultiVector& e) mutable {
    b.doImport(r, import, Tpetra::INSERT);
    if (!solve.is_null()) {
      MultiVector result = viewOn(solve->getRangeMap(), x);
      solve->apply(viewOn(solve->getDomainMap(), b), result);
    }
    if (isGathered) return e.doExport(x, import, Tpetra::INSERT);
    e.assign(viewOn(owners, x));
  });
  if (layout.isClosed) return {schwarz, isDependent};
  std::vector<double> d = Equilibration(*local, patchFlags).left;
  d.resize(flags.size());
  return {iterated(matrix, schwarz, d), isDependent};
}

}  // namespace TraceCap::detail
