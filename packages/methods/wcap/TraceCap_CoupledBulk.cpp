#include "methods/wcap/TraceCap_CoupledBulk.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "inverse/TraceCap_Band.hpp"
#include "inverse/TraceCap_Leeway.hpp"
#include "methods/TraceCap_Keys.hpp"
#include "sparse/TraceCap_Joining.hpp"

namespace TraceCap::detail {
namespace {

/// Each row of C as the single entry `epsilon`, in the column of its largest.
MatrixPtr collapsed(const Matrix& C, double epsilon) {
  std::vector<Entry> largest = largestInEachRow(C);
  for (Entry& entry : largest) entry.value = epsilon;
  return assemble(C.getRowMap(), C.getDomainMap(), largest);
}

/// Our multigrid copes with a nodal trace up to this for a step or two more. That pays if it may
/// then take the steps by itself.
constexpr double mostStiffnessWithoutBand = 1e4;

bool mayIterateAlone(const TraceSystem& system, const Teuchos::ParameterList& keys) {
  constexpr GO fewRows = 20'000;
  const auto& inverse = keys.get<std::string>(bulkInverseKey);
  return allowsCg(keys) && (inverse == "Auto" || inverse == "Multigrid") &&
         !system.hints.isNonsymmetric && system.hints.isScalar() &&
         globalSize(*system.bulkMap()) > fewRows;
}

/// The largest ratio of the increment's diagonal to the bulk's.
double stiffnessOverBulk(const TraceSystem& system, const Matrix& increment) {
  double ratio = 0;
  forEachEntry(increment, [&](LO i, LO j, double a) {
    if (i == j) ratio = std::max(ratio, a / system.bulkDiagonal[i]);
  });
  return globalMax(*increment.getComm(), ratio);
}

}  // namespace

BulkSolve invertCoupledBulk(const TraceSystem& system, const MatrixPtr& A, const MatrixPtr& C,
                            const Teuchos::ParameterList& keys, Inverses& inverses) {
  const MapPtr bulk = C->getDomainMap();
  const MapPtr interface = C->getRowMap();
  const std::vector<bool> isTouched = usedColumns(*C);
  const auto invertSumWith = [&](const MatrixPtr& increment) {
    const MatrixPtr K = [&] {
      const ScopedTimer timer("WCap::formK");
      return system.bulkPlus(increment);
    }();
    return inverses.invert(bulkInverseKey, K, system.hints);
  };
  if (inverses.isExact(bulkInverseKey)) return {invertSumWith(galerkinProduct(*A, *C))};

  // The rows of a thick vessel's C are long, and C^T A C would be all but dense. It then stays a
  // product, as the Schur complement of [A_U 0 C^T; 0 A -I; C -I 0].
  const bool isFormed = meanSquaredRowLength(*C) < 40 * 40;
  const MatrixPtr increment = isFormed ? galerkinProduct(*A, *C) : Teuchos::null;
  const bool isNodal = C->getGlobalMaxNumRowEntries() == 1;
  const double bearable = isNodal && mayIterateAlone(system, keys) ? mostStiffnessWithoutBand : 1;
  if (isFormed && stiffnessOverBulk(system, *increment) <= bearable) {
    return {freeToIterate(invertSumWith(increment))};
  }

  const Op V = invertSumWith(
      galerkinProduct(*diffusivePart(A), isNodal ? *C : *collapsed(*C, system.epsilon())));

  const ScopedTimer timer("WCap::localSolver");
  std::vector<Place> places(isTouched.size());
  for (size_t i = 0; i < places.size(); ++i) {
    places[i] = isTouched[i] ? Place::Inside : Place::Outside;
  }
  const GO touched = globalCount(*bulk->getComm(), isTouched);
  if (isFormed) {
    return {columnByColumn(Band({system.A_U(), increment}, places, gatherLimitOf(keys)).around(V)),
            touched};
  }

  const size_t n = localSize(*interface);
  const MatrixPtr minusI = diagonalMatrix(interface, std::vector<double>(n, -1));
  const MatrixPtr whole = stacked({bulk, interface, interface}, {{0, 0, system.A_U()},
                                                                 {0, 2, transposed(*C)},
                                                                 {1, 1, A},
                                                                 {1, 2, minusI},
                                                                 {2, 0, C},
                                                                 {2, 1, minusI}});
  places.insert(places.end(), n, Place::Inside);
  places.insert(places.end(), n, Place::Constraint);
  const Op R = selection(whole->getRowMap(), bulk, 0);
  const Op Rt = embedding(bulk, whole->getRowMap(), 0);
  const Op around = Band({whole}, places, gatherLimitOf(keys)).around(composed({Rt, V, R}));
  return {columnByColumn(composed({R, around, Rt})), touched};
}

}  // namespace TraceCap::detail
