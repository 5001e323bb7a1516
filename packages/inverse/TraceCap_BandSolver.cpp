#include "inverse/TraceCap_BandSolver.hpp"

#include <unordered_set>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "inverse/TraceCap_DirectSolver.hpp"

namespace TraceCap::detail {
namespace {

/// One layer fails on a stiff exact constraint.
constexpr int overlap = 3;

/// This rank's rows, the layers around them, and all columns of the constraints among them.
MapPtr overlappingPiece(const Matrix& A, const std::vector<double>& isConstraint) {
  const MapPtr owners = A.getRowMap();
  std::vector<GO> ids = idsOf(*owners);
  std::unordered_set<GO> known;
  std::vector<GO> reached = idsOf(*A.getColMap());
  for (int layer = 1; layer <= overlap + 1; ++layer) {
    std::vector<GO> front;
    for (const GO id : reached) {
      if (!owners->isNodeGlobalElement(id) && known.insert(id).second) front.push_back(id);
    }
    const std::vector<double> flags = fetch(owners, isConstraint, mapOfIds(front, A.getComm()));
    std::vector<GO> growing;
    for (size_t k = 0; k < front.size(); ++k) {
      if (layer <= overlap || flags[k] == 0) ids.push_back(front[k]);
      if (layer < overlap || (layer == overlap && flags[k] != 0)) growing.push_back(front[k]);
    }
    reached.clear();
    for (const Entry& entry : entriesOfRows(A, growing)) reached.push_back(entry.column);
  }
  return mapOfIds(ids, A.getComm());
}

/// Scales a matrix to L A R, so that the choice of pivots does not depend on units or signs. The
/// diagonal becomes 1; in a constraint's row, that of the Schur complement becomes -1.
struct Equilibration {
  Equilibration(const Matrix& A, const std::vector<double>& isConstraint)
      : left(diagonalOf(A)), right(left.size()) {
    std::vector<double> size(left.size());
    for (size_t i = 0; i < size.size(); ++i) size[i] = std::abs(left[i]);
    std::vector<double> rows(size.size());
    std::vector<double> columns(size.size());
    forEachEntry(A, [&](LO i, LO j, double a) {
      if (isConstraint[i] != 0 && isConstraint[j] == 0) rows[i] += a * (a / size[j]);
      if (isConstraint[j] != 0 && isConstraint[i] == 0) columns[j] += a * (a / size[i]);
    });
    for (size_t i = 0; i < size.size(); ++i) {
      // Rows and columns differ where a field's equations were scaled apart from its unknowns.
      const double skew = rows[i] > 0 && columns[i] > 0 ? std::sqrt(rows[i] / columns[i]) : 1;
      const double total = size[i] + rows[i] / skew;
      left[i] = 1 / std::sqrt(total > 0 ? total * skew : 1);
      right[i] = left[i] * skew;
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
    std::vector<double> shifts = isConstraint;
    for (double& value : shifts) value *= -shift;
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

BandSolver bandSolver(const Matrix& A, const std::vector<bool>& isConstraint, GO gatherLimit) {
  const ScopedTimer timer("Band::factor");
  const MapPtr owners = A.getRowMap();
  const Comm& comm = *owners->getComm();
  const std::vector<double> flags(isConstraint.begin(), isConstraint.end());
  const bool isGathered = globalSize(*owners) <= gatherLimit || comm.getSize() == 1;
  const MapPtr piece = isGathered ? gatheredMap(*owners) : overlappingPiece(A, flags);
  const std::vector<double> pieceFlags = fetch(owners, flags, piece);
  const MatrixPtr local = localPart(A, *piece);

  Op solve;
  bool isDependent = false;
  collectively(comm, [&] {
    if (localSize(*piece) == 0) return;
    const bool hasConstraints = std::count(pieceFlags.begin(), pieceFlags.end(), 1.0) > 0;
    try {
      const LocalSolve exact(*local, pieceFlags, 1e-17);
      if (!hasConstraints || exact.growth < 1e14) solve = exact.op;
    } catch (const Error&) {
      if (!hasConstraints) throw;
    }
    isDependent = solve.is_null();
    if (!isDependent) return;
    const LocalSolve regularized(*local, pieceFlags, 1e-10);
    require(regularized.growth < 1e14,
            "the system is singular next to the interface: some motion of ",
            "it costs no energy, as the twist of a straight beam may.\nFix that motion, or give it "
            "a weak spring.");
    solve = regularized.op;
  });
  if (onAnyRank(comm, isDependent)) {
    notify(
        comm,
        "warning: the constraint is rank-deficient: some of its rows are combinations of others, "
        "to rounding. The multiplier is then not unique, and there is no solution unless the "
        "data agree.\nUse a coarser mesh for the multiplier, remove repeated rows, or put a "
        "small negative diagonal in its block.");
  }

  if (comm.getSize() == 1 && !solve.is_null()) return {solve, solve};

  const Tpetra::Import<LO, GO, Node> import(owners, piece);
  const auto schwarz = [&](bool overlapsInput) {
    return linearOperator(owners, [=, b = Vector(piece), x = Vector(piece)](
                                      const MultiVector& r, MultiVector& e) mutable {
      if (overlapsInput) {
        b.doImport(r, import, Tpetra::INSERT);
      } else {
        b.putScalar(0);
        viewOn(owners, b).assign(r);
      }
      if (!solve.is_null()) {
        MultiVector result = viewOn(solve->getRangeMap(), x);
        solve->apply(viewOn(solve->getDomainMap(), b), result);
      }
      if (overlapsInput && !isGathered) return e.assign(viewOn(owners, x));
      e.putScalar(0);
      e.doExport(x, import, Tpetra::ADD);
    });
  };
  return {columnByColumn(schwarz(true)), columnByColumn(schwarz(isGathered))};
}

}  // namespace TraceCap::detail
