#include "detail/TraceCap_CoupledBulk.hpp"

#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_DirectSolver.hpp"
#include "detail/TraceCap_Timer.hpp"

namespace TraceCap::detail {
namespace {

/// The bulk unknowns that C touches, numbered from 0 on their owners.
struct Touched {
  explicit Touched(const Matrix& C) : bulk(C.getDomainMap()) {
    const Comm& comm = *bulk->getComm();
    std::vector<GO> ids = idsOf(*C.getColMap());
    ids = sendTo(comm, ownersOf(*bulk, ids), ids);
    sortUnique(ids);
    map = contiguousMap(ids.size(), bulk->getComm());
    inward = {mapOfIds(ids, bulk->getComm()), idsOf(*map), map};
    outward = {map, ids, bulk};
  }

  /// C^T A C on these unknowns, for a C that touches no others.
  MatrixPtr pulledBack(const Matrix& A, const Matrix& C) const {
    if (C.getGlobalNumEntries() == 0) return assemble(map, map, {});
    const MatrixPtr compact = renumbered(C, Renumbering::identity(C.getRowMap()), inward);
    return matrixProduct(*transposed(*compact), *matrixProduct(A, *compact));
  }

  /// A_U + weight * increment
  MatrixPtr addedTo(const Matrix& A_U, double weight, const Matrix& increment) const {
    const ScopedTimer timer("WCap::formK");
    return matrixSum(A_U, weight, *renumbered(increment, outward, outward));
  }

  /// These unknowns' rows of a bulk matrix.
  std::vector<Entry> rowsOf(const Matrix& matrix) const {
    const auto local = matrix.getLocalMatrixHost();
    std::vector<Entry> entries;
    for (LO i = 0; i < localSize(*map); ++i) {
      const LO row = bulk->getLocalElement(outward.newIds[i]);
      for (auto k = local.graph.row_map(row); k < local.graph.row_map(row + 1); ++k) {
        entries.push_back({map->getGlobalElement(i),
                           matrix.getColMap()->getGlobalElement(local.graph.entries(k)),
                           local.values(k)});
      }
    }
    return entries;
  }

  /// These unknowns' rows of a bulk matrix's transpose.
  std::vector<Entry> columnsOf(const Matrix& matrix) const {
    std::vector<GO> newIds(localSize(*bulk), Renumbering::dropped);
    for (LO i = 0; i < localSize(*map); ++i) {
      newIds[bulk->getLocalElement(outward.newIds[i])] = map->getGlobalElement(i);
    }
    newIds = fetch(bulk, newIds, matrix.getColMap());
    std::vector<Entry> entries;
    forEachEntry(matrix, [&](LO i, LO j, double value) {
      if (newIds[j] == Renumbering::dropped) return;
      entries.push_back({newIds[j], bulk->getGlobalElement(i), value});
    });
    return entries;
  }

  /// R F + weight * increment R, given the entries of R F.
  MatrixPtr rowsPlus(std::vector<Entry> rows, double weight, const Matrix& increment) const {
    const MatrixPtr wide = renumbered(increment, Renumbering::identity(map), outward, weight);
    for (const Entry& entry : entriesOf(*wide)) rows.push_back(entry);
    return assemble(map, bulk, std::move(rows));
  }

  MapPtr bulk;
  MapPtr map;
  Renumbering inward;
  Renumbering outward;
};

/// Each row of C as the single entry `epsilon`, in the column of its largest.
MatrixPtr collapsed(const Matrix& C, double epsilon) {
  std::vector<Entry> largest = largestInEachRow(C);
  for (Entry& entry : largest) entry.value = epsilon;
  return assemble(C.getRowMap(), C.getDomainMap(), largest);
}

bool isStifferThanBulk(const TraceSystem& system, const Touched& touched, double weight,
                       const Matrix& increment) {
  const std::vector<double> diagonal = diagonalOf(increment);
  bool isStiffer = false;
  for (size_t i = 0; i < diagonal.size(); ++i) {
    const LO row = touched.bulk->getLocalElement(touched.outward.newIds[i]);
    isStiffer = isStiffer || weight * diagonal[i] > system.bulkDiagonal[row];
  }
  return onAnyRank(*touched.map->getComm(), isStiffer);
}

/// \param R    picks the touched unknowns
/// \param KRt  differs from (R K)^T if either field is advected
/// \param S    inverts R K R^T
Op betweenLocalSolves(const Op& V, const MatrixPtr& R, const Op& RK, const Op& KRt, const Op& S) {
  const Workspace rest(R->getDomainMap());
  return linearOperator(R->getDomainMap(), [=](const MultiVector& b, MultiVector& x) {
    // y = S R b
    const MultiVector local = product(R, b);
    const MultiVector y = product(S, local);
    // x = R^T y + V (b - K R^T y)
    MultiVector& r = rest.like(b);
    r.assign(b);
    KRt->apply(y, r, Teuchos::NO_TRANS, -1, 1);
    V->apply(r, x);
    R->apply(y, x, Teuchos::TRANS, 1, 1);
    // x -= R^T S (R K x - R b)
    R->apply(product(S, productMinus(RK, x, local)), x, Teuchos::TRANS, -1, 1);
  });
}

}  // namespace

Op invertCoupledBulk(const TraceSystem& system, const MatrixPtr& C, const Toolbox& tools) {
  const Settings& settings = tools.settings();
  const double epsilon = system.epsilon();
  const double weight =
      settings.structure == Structure::Diagonal && settings.epsilon != 0 && epsilon != 0
          ? std::pow(settings.epsilon / epsilon, 2)
          : 1;
  const Touched touched(*C);
  const MatrixPtr increment = touched.pulledBack(*system.A, *C);
  if (!tools.bulkIsMultigrid() || !isStifferThanBulk(system, touched, weight, *increment)) {
    return tools.invertBulk(touched.addedTo(*system.A_U, weight, *increment), system.hints);
  }

  const bool isNodal = C->getGlobalMaxNumRowEntries() == 1;
  const MatrixPtr simpler =
      diffusivePart(isNodal ? increment : touched.pulledBack(*system.A, *collapsed(*C, epsilon)));
  const Op V = tools.invertBulk(touched.addedTo(*system.A_U, weight, *simpler), system.hints);

  const ScopedTimer timer("WCap::localSolver");
  const Renumbering same = Renumbering::identity(touched.map);
  const MatrixPtr RK = touched.rowsPlus(touched.rowsOf(*system.A_U), weight, *increment);
  const Op KRt = transposeOf(
      touched.rowsPlus(touched.columnsOf(*system.A_U), weight, *transposed(*increment)));
  const MatrixPtr R =
      renumbered(*diagonalMatrix(touched.map, std::vector<double>(localSize(*touched.map), 1)),
                 same, touched.outward);
  // Multigrid would fail on this block as on K itself, so its direct solve is allowed more room.
  const GO limit =
      std::min(directSolverLimit, settings.fractional.gatherLimit * (isNodal ? 1 : 25));
  const Op S =
      interfaceInverse(renumbered(*RK, same, touched.inward), SparsePencil::roughly, limit);
  return betweenLocalSolves(V, R, RK, KRt, S);
}

}  // namespace TraceCap::detail
