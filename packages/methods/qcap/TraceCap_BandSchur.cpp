#include "methods/qcap/TraceCap_BandSchur.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "inverse/TraceCap_Band.hpp"
#include "sparse/TraceCap_Joining.hpp"

namespace TraceCap::detail {
namespace {

/// Per bulk unknown, 1 inside the band and 0 outside.
std::vector<double> bandAround(const TraceSystem& system, GO layers) {
  const Matrix& A_U = *system.A_U();
  const std::vector<bool> isTouched = usedColumns(*system.B);
  std::vector<double> inside(isTouched.begin(), isTouched.end());
  for (GO layer = 0; layer < layers; ++layer) {
    const std::vector<double> reached = fetch(A_U.getDomainMap(), inside, A_U.getColMap());
    forEachEntry(A_U, [&](LO i, LO j, double) { inside[i] = std::max(inside[i], reached[j]); });
  }
  return inside;
}

/// A_U with no flux out of the band: what a row loses is added to its diagonal.
MatrixPtr cutFree(const Matrix& A_U, const std::vector<double>& inside) {
  const std::vector<double> kept = fetch(A_U.getDomainMap(), inside, A_U.getColMap());
  std::vector<double> lost(inside.size());
  forEachEntry(A_U, [&](LO i, LO j, double a) { lost[i] += (1 - kept[j]) * a; });
  constexpr double staysRegular = 1 + 1e-10;
  return transformed(A_U, [&](LO i, LO j, double a) {
    return inside[i] * kept[j] * (i == j ? staysRegular * a + lost[i] : a);
  });
}

/// A pointwise trace takes each node's value from one cell, so a row of B is no longer than N's
/// times the corners of a tetrahedron. If the meshes fit, in any degree, the two are equally long.
bool isAveraged(const TraceSystem& system) {
  const double usualRow = std::round(static_cast<double>(system.N->getGlobalNumEntries()) /
                                     static_cast<double>(system.N->getGlobalNumRows()));
  return static_cast<double>(system.B->getGlobalMaxNumRowEntries()) > 4 * usualRow;
}

}  // namespace

BulkSolve bandSchurInverse(const TraceSystem& system, const MatrixPtr& A, GO layers, GO limit) {
  const ScopedTimer timer("QCap::band");
  const MapPtr bulk = system.B->getDomainMap();
  const MapPtr multipliers = system.B->getRangeMap();
  if (layers == 0 || 3 * globalSize(*multipliers) > limit || system.B->getGlobalNumEntries() == 0) {
    return {};
  }
  // An averaged trace touches a tube that is band enough, and more layers would fill the factors.
  const std::vector<double> inside = bandAround(system, isAveraged(system) ? 0 : layers);
  std::vector<Place> places(inside.size());
  for (size_t i = 0; i < places.size(); ++i) {
    places[i] = inside[i] != 0 ? Place::Inside : Place::Outside;
  }
  places.insert(places.end(), localSize(*A->getRowMap()), Place::Inside);
  const auto firstMultiplier = static_cast<LO>(places.size());
  places.insert(places.end(), localSize(*multipliers), Place::Constraint);
  const auto bulkRows = static_cast<GO>(vectorOf(bulk, inside).norm1());
  if (bulkRows + globalSize(*A->getRowMap()) + globalSize(*multipliers) > limit) return {};

  const MatrixPtr minusN = scaled(system.N, -1);
  std::vector<Term> terms{{0, 0, cutFree(*system.A_U(), inside)},
                          {0, 2, transposed(*system.B)},
                          {1, 1, A},
                          {1, 2, transposed(*minusN)},
                          {2, 0, system.B},
                          {2, 1, minusN}};
  if (!system.Z.is_null()) terms.push_back({2, 2, scaled(system.Z, -1)});
  const Band band({stacked({bulk, A->getRowMap(), multipliers}, terms)}, places, limit);
  band.warnIfRankDeficient();
  // The last diagonal block of a saddle-point system's inverse is -S^-1.
  return {band.among(multipliers, firstMultiplier), bulkRows};
}

}  // namespace TraceCap::detail
