#include "methods/embedded/TraceCap_EmbeddedStrategy.hpp"

#include "core/TraceCap_Collective.hpp"
#include "inverse/TraceCap_Band.hpp"
#include "inverse/TraceCap_Leeway.hpp"
#include "methods/TraceCap_Keys.hpp"
#include "methods/embedded/TraceCap_Border.hpp"
#include "methods/embedded/TraceCap_Surrogate.hpp"
#include "methods/flow/TraceCap_ComponentSweep.hpp"
#include "sparse/TraceCap_Joining.hpp"
#include "sparse/TraceCap_RowBuilder.hpp"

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
    if (a.side[i] == Side::Fixed || a.isDense[i] != 0 || a.isEliminated(i)) continue;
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

std::vector<bool> inBand(const std::vector<Place>& places) {
  return flagsWhere(static_cast<LO>(places.size()),
                    [&](LO i) { return places[i] != Place::Outside; });
}

/// The system without what a flow eliminates, and with a wall's compliance in the place of its own
/// block. It has only the rows in and next to the band.
MatrixPtr seenByBand(const Anatomy& a, const MatrixPtr& K, const std::vector<Place>& places,
                     const std::vector<double>& compliances) {
  const std::vector<Place> placeOf = withGhosts(*K, places);
  const Rows rows = rowsOf(*K);
  const auto isKept = [&](LO i, LO j) {
    return (placeOf[i] != Place::Outside || placeOf[j] != Place::Outside) && !a.isEliminated(i) &&
           !a.isEliminated(j) && !(a.kind(i) == Kind::Wall && a.kind(j) == Kind::Wall);
  };
  RowBuilder kept(rows.count, rows.entries() + rows.count);
  for (LO i = 0; i < rows.count; ++i, kept.endRow()) {
    rows.forEachNonzeroIn(i, [&](LO j, double aij) {
      if (isKept(i, j)) kept.add(j, aij);
    });
    if (compliances[i] != 0) kept.add(i, -compliances[i]);
  }
  return kept.finish(K->getRowMap(), K->getColMap(), K->getDomainMap());
}

Strategy::Result forFlow(const Anatomy& a, const MatrixPtr& K, const std::vector<Place>& places,
                         const Teuchos::ParameterList& keys, Inverses& inverses) {
  const Invert invert = [&](const MatrixPtr& A, const Hints& hints) {
    return inverses.invert(bulkInverseKey, A, hints);
  };
  const Potentials potentials(a);
  const std::vector<double> compliances = potentials.compliances();
  const bool hasBand = globalCount(a.comm(), inBand(places)) > 0;
  Strategy::Result result{{}, false, allowsCg(keys)};
  Op S;
  if (hasBand || a.flow.components > 0) {
    const Surrogate surrogate(a, K, {}, inBand(places), compliances, gatherLimitOf(keys));
    S = surrogate.onSystem(componentSweep(
        a, surrogate.cycle(),
        [&](const Selection& rows, const Selection& columns) {
          return surrogate.block(rows, columns);
        },
        invert));
  }
  if (hasBand) {
    const Band band({seenByBand(a, K, places, compliances)}, places, gatherLimitOf(keys), a.weight);
    band.warnIfRankDeficient();
    S = band.around(S);
    result.directUnknowns = band.size();
  }
  result.onStacked = withDenseRows(a, potentials.around(S, invert));
  if (inverses.isExact(bulkInverseKey)) result.directUnknowns = globalSize(*K->getRowMap());
  return result;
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
  if (a.isFlow()) return forFlow(a, K, places, keys, inverses);

  const Surrogate surrogate(a, K, uncoupledMatrix(system), inBand(places), {}, gatherLimitOf(keys));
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
