#include "methods/embedded/TraceCap_EmbeddedStrategy.hpp"

#include "core/TraceCap_Collective.hpp"
#include "inverse/TraceCap_Band.hpp"
#include "inverse/TraceCap_Leeway.hpp"
#include "methods/TraceCap_Keys.hpp"
#include "methods/embedded/TraceCap_Border.hpp"
#include "methods/embedded/TraceCap_Surrogate.hpp"
#include "sparse/TraceCap_Joining.hpp"

namespace TraceCap::detail {
namespace {

/// The rows on either side of a coupling, and all that the cycle leaves out.
std::vector<Place> bandOf(const Anatomy& a) {
  std::vector<float> isCoupled(a.side.size());
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double) {
    if (a.crossesInterface(i, j)) isCoupled[i] = isCoupled[j] = 1;
  });
  isCoupled = addedToOwners(*a.matrix, std::move(isCoupled));
  std::vector<Place> places(a.rowCount(), Place::Outside);
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (a.side[i] == Side::Fixed || a.isDense[i] != 0) continue;
    if (a.side[i] == Side::Dual) {
      places[i] = Place::Constraint;
    } else if (isCoupled[i] > 0 || !a.isInCycle[i]) {
      places[i] = Place::Inside;
    }
  }
  return places;
}

/// The system, with weak springs on whatever only dense rows hold, or nothing.
MatrixPtr heldMatrix(const Anatomy& a) {
  const bool hasDenseRows =
      onAnyRank(a.comm(), std::count(a.isDense.begin(), a.isDense.end(), 1) > 0);
  return hasDenseRows ? Kernel(a, Kernel::DenseRows::Ignore).held(a) : a.kernel.held(a);
}

/// Null unless it is known.
MatrixPtr uncoupledMatrix(const System& system) {
  if (system.field(0).uncoupled.is_null() || system.anatomy().kernel.dimension() > 0) return {};
  return stacked({system.field(0).map, system.field(1).map},
                 {{0, 0, system.field(0).uncoupled}, {1, 1, system.field(1).uncoupled}});
}

}  // namespace

void EmbeddedStrategy::declareKeys(Teuchos::ParameterList& keys) const {
  declareGatherLimit(keys);
  declareAllowCg(keys, false);
}

Strategy::Result EmbeddedStrategy::build(const System& system, const Teuchos::ParameterList& keys,
                                         Inverses& inverses) {
  const Anatomy& a = system.anatomy();
  if (!system.supplied().interfaceMass.is_null() || !system.supplied().trace.is_null()) {
    notify(a.comm(),
           "warning: Embedded needs neither the interface's matrices nor the trace "
           "matrix, so those that were supplied are not used.");
  }
  const MatrixPtr K = heldMatrix(a);
  const std::vector<Place> places = bandOf(a);
  std::vector<bool> isInBand(places.size());
  for (size_t i = 0; i < places.size(); ++i) isInBand[i] = places[i] != Place::Outside;

  const Surrogate surrogate(a, K, uncoupledMatrix(system), isInBand, gatherLimitOf(keys));
  const Op cycle = inverses.invert(bulkInverseKey, surrogate.matrix(), a.hints);
  const Band band({K}, places, gatherLimitOf(keys), a.weight);
  band.warnIfRankDeficient();
  const bool isWholeSystem =
      K == a.matrix && band.size() == 0 && onAllRanks(a.comm(), a.coupledRows.empty()) &&
      onAllRanks(a.comm(), std::count(a.isDense.begin(), a.isDense.end(), 1) == 0);
  const Op V = surrogate.onSystem(isWholeSystem ? freeToIterate(cycle) : cycle);

  Result result{{}, a.isDefinite(), allowsCg(keys)};
  result.onStacked = withDenseRows(a, band.around(V));
  result.directUnknowns =
      inverses.isExact(bulkInverseKey) ? globalSize(*K->getRowMap()) : band.size();
  return result;
}

}  // namespace TraceCap::detail
