#include "detail/TraceCap_Band.hpp"

#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_DirectSolver.hpp"
#include "detail/TraceCap_Timer.hpp"

namespace TraceCap::detail {
namespace {

/// Per bulk unknown, 1 inside the band and 0 outside.
std::vector<double> bandAround(const TraceSystem& system, GO layers) {
  const Matrix& A_U = *system.A_U;
  std::vector<double> inside(system.bulkDiagonal.size());
  forEachEntry(*transposed(*system.B), [&](LO i, LO, double) { inside[i] = 1; });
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

double largestEntry(const Matrix& matrix) {
  double largest = 0;
  forEachEntry(matrix, [&](LO, LO, double value) { largest = std::max(largest, std::abs(value)); });
  return globalMax(*matrix.getComm(), largest);
}

}  // namespace

Op bandSchurInverse(const TraceSystem& system, const Matrix& A, GO layers, GO limit) {
  const ScopedTimer timer("QCap::band");
  const std::array<MapPtr, 3> maps{system.B->getDomainMap(), A.getRowMap(),
                                   system.B->getRangeMap()};
  if (layers == 0 || 3 * globalSize(*maps[2]) > limit || system.B->getGlobalNumEntries() == 0) {
    return {};
  }
  // An averaged trace touches a tube that is band enough, and more layers would fill the factors
  // in.
  constexpr size_t widestTrace = 12;
  const bool isAveraged = system.B->getGlobalMaxNumRowEntries() > widestTrace;
  const std::vector<double> inside = bandAround(system, isAveraged ? 0 : layers);
  const MapPtr all = contiguousMap(
      std::count(inside.begin(), inside.end(), 1.0) + localSize(*maps[1]) + localSize(*maps[2]),
      A.getComm());
  if (globalSize(*all) > limit) return {};

  std::vector<Renumbering> place;
  LO next = 0;
  for (const MapPtr& map : maps) {
    std::vector<GO> ids(localSize(*map), Renumbering::dropped);
    for (size_t i = 0; i < ids.size(); ++i) {
      if (!place.empty() || inside[i] != 0) ids[i] = all->getGlobalElement(next++);
    }
    place.push_back({map, ids, all});
  }

  // Each field is scaled to size 1, so that the choice of pivots does not depend on units.
  const MatrixPtr band = cutFree(*system.A_U, inside);
  std::array<double, 3> unit{1 / std::sqrt(largestEntry(*band)), 1 / std::sqrt(largestEntry(A)), 0};
  unit[2] = 1 / std::max(unit[0] * largestEntry(*system.B), unit[1] * largestEntry(*system.N));
  std::vector<Entry> entries;
  const auto add = [&](const Matrix& block, int i, int j, double sign) {
    for (const Entry& entry :
         entriesOf(*renumbered(block, place[i], place[j], sign * unit[i] * unit[j]))) {
      entries.push_back(entry);
      if (i != j) entries.push_back({entry.column, entry.row, entry.value});
    }
  };
  add(*band, 0, 0, 1);
  add(A, 1, 1, 1);
  add(*system.B, 2, 0, 1);
  add(*system.N, 2, 1, -1);
  if (!system.Z.is_null()) add(*system.Z, 2, 2, -1);

  // KLU2's loose pivoting loses half the digits here. GMRES would see that as a preconditioner that
  // is not linear, so one step of refinement follows.
  const MatrixPtr whole = assemble(all, all, std::move(entries));
  const Op solve = linearOperator(
      all, [whole, lu = directInverse(*whole)](const MultiVector& b, MultiVector& x) {
        lu->apply(b, x);
        lu->apply(productMinus(whole, x, b), x, Teuchos::NO_TRANS, -1, 1);
      });

  // The last diagonal block of a saddle-point system's inverse is -S^-1.
  return composed(
      {transposeOf(restrictionOf(place[2], -unit[2])), solve, restrictionOf(place[2], unit[2])});
}

}  // namespace TraceCap::detail
