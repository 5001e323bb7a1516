#include "system/TraceCap_Flow.hpp"

#include "inverse/TraceCap_MassInverse.hpp"
#include "sparse/TraceCap_Selection.hpp"
#include "system/TraceCap_Components.hpp"
#include "system/TraceCap_RowSums.hpp"
#include "system/TraceCap_Sides.hpp"
#include "system/TraceCap_Units.hpp"

namespace TraceCap::detail {
namespace {

/// The share of a piece's rows that must rest: at its boundary and at ties they do not.
constexpr double restingShare = 0.2;
/// The same for the dual rows, which are far fewer, over the velocity's rows.
constexpr double divergenceShare = 0.002;

using Flags = std::vector<char>;

bool isAcross(const Anatomy& a, LO i, LO j) {
  return a.side[j] != a.side[i] && a.side[j] != Side::Fixed && a.isDense[j] == 0;
}

/// Per row: whether it rests on some part, without the columns that are ignored.
Flags restingRows(const Anatomy& a, const std::vector<LO>& rows, const Flags& isIgnored = {}) {
  Flags rests(a.rowCount());
  const Rows K = rowsOf(*a.matrix);
  forEachShare(static_cast<LO>(rows.size()), [&](Range share) {
    RowSums sums;
    for (LO k = share.first; k < share.last; ++k, sums.clear()) {
      K.forEachNonzeroIn(rows[k], [&](LO j, double aij) {
        if (isAcross(a, rows[k], j) && (isIgnored.empty() || isIgnored[j] == 0)) {
          sums.add(a.part[j], j, aij);
        }
      });
      rests[rows[k]] = static_cast<char>(sums.anyCancels());
    }
  });
  return rests;
}

/// Small pieces, such as bubbles or the rows of a diagonal block, count part by part.
GO bodyOf(const Anatomy& a, LO j) {
  const LO piece = a.pieces.of(j);
  return a.pieces.rows(piece) > smallPiece ? piece : GO{-1} - a.part[j];
}

/// Per piece, the mean of value(i) over its body's primal rows that are not yet recognised.
template <class Value>
std::vector<double> meansOf(const Anatomy& a, Value value) {
  const auto counts = [&](LO i) {
    return a.isPrimal(i) && a.kind(i) == Kind::Other && a.diagonal[i] != 0;
  };
  std::vector<double> means = a.pieces.sums([&](LO i) { return counts(i) ? value(i) : 0; });
  std::vector<double> pooled(2 * a.parts.size());
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (!counts(i) || bodyOf(a, i) >= 0) continue;
    pooled[2 * a.part[i]] += value(i);
    ++pooled[2 * a.part[i] + 1];
  }
  pooled = globalSums(a.comm(), pooled);
  for (LO piece = 0; piece < a.pieces.size(); ++piece) {
    const LO j = a.pieces.first(piece);
    means[piece] = !counts(j)          ? 0
                   : bodyOf(a, j) >= 0 ? means[piece] / a.pieces.rows(piece)
                                       : pooled[2 * a.part[j]] / pooled[2 * a.part[j] + 1];
  }
  return means;
}

/// Gives the chosen rows this kind, and returns how many all ranks have of it.
template <class IsChosen>
double mark(Anatomy& a, Kind kind, IsChosen isChosen) {
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (a.side[i] != Side::Fixed && a.isDense[i] == 0 && isChosen(i)) a.flow.kind[i] = kind;
  }
  const auto count = std::count(a.flow.kind.begin(), a.flow.kind.begin() + a.rowCount(), kind);
  a.flow.kind = withGhosts(*a.matrix, std::move(a.flow.kind));
  return globalSum(a.comm(), static_cast<double>(count));
}

/// Whether a row has an entry in a chosen column.
template <class IsChosen>
bool touches(const Anatomy& a, const Rows& K, LO i, IsChosen isChosen) {
  for (size_t k = K.starts[i]; k < K.starts[i + 1]; ++k) {
    if (isChosen(K.columns[k]) && K.values[k] != 0 && a.isDense[K.columns[k]] == 0) return true;
  }
  return false;
}

/// Per piece. Fluxes on a regular grid have no divergence either, but each lies between two
/// pressures, and none pulls its neighbours along.
std::vector<bool> velocitiesAmong(const Anatomy& a, const Flags& rests) {
  // Of the size of a row's other entries, and of a piece's rows.
  constexpr double clearPull = 0.3;
  constexpr double nearlyAll = 0.8;
  const Rows K = rowsOf(*a.matrix);
  std::vector<float> restingDuals(a.side.size());
  Flags isViscous(a.rowCount(), 1);
  RowSums sums;
  for (const LO i : a.coupledRows) {
    if (a.isPrimal(i)) {
      int duals = 0;
      double pull = 0;
      K.forEachNonzeroIn(i, [&](LO j, double aij) {
        duals += isAcross(a, i, j) ? 1 : 0;
        if (j != i && a.part[j] == a.part[i]) {
          pull -= a.weight[i] * aij + clearPull * std::abs(a.weight[i] * aij);
        }
      });
      isViscous[i] = static_cast<char>(duals > 2 || pull > 0);
      continue;
    }
    sums.clear();
    K.forEachNonzeroIn(i, [&](LO j, double aij) {
      if (isAcross(a, i, j)) sums.add(bodyOf(a, j), j, aij);
    });
    for (const RowSums::Sum& sum : sums.all()) restingDuals[sum.column] += sum.cancels() ? 1 : 0;
  }
  restingDuals = addedToOwners(*a.matrix, std::move(restingDuals));
  const std::vector<double> driven = meansOf(a, [&](LO i) { return rests[i]; });
  const std::vector<double> solenoidal = meansOf(a, [&](LO i) { return restingDuals[i]; });
  const std::vector<double> viscous = meansOf(a, [&](LO i) { return isViscous[i]; });
  return flagsWhere(a.pieces.size(), [&](LO piece) {
    return driven[piece] > restingShare && solenoidal[piece] > divergenceShare &&
           viscous[piece] > nearlyAll;
  });
}

/// Per row. Those that also serve something else are summed apart: at a wall, the velocity rests on
/// both pressures together.
Flags pressuresAmong(const Anatomy& a, const Flags& touchesVelocity) {
  const Rows K = rowsOf(*a.matrix);
  Flags isShared(a.rowCount());
  std::vector<float> isPressure(a.side.size());
  RowSums sums;
  for (const LO i : a.coupledRows) {
    if (touchesVelocity[i] == 0) continue;
    isShared[i] = static_cast<char>(touches(a, K, i, [&](LO j) {
      return a.side[j] != Side::Fixed && a.kind(j) != Kind::Velocity && touchesVelocity[j] == 0;
    }));
    sums.clear();
    K.forEachNonzeroIn(i, [&](LO j, double aij) {
      if (a.kind(j) == Kind::Velocity) sums.add(a.flow.component[j], j, aij);
    });
    isPressure[i] = sums.allCancel() ? 1 : 0;
  }
  isShared = withGhosts(*a.matrix, std::move(isShared));
  const auto groupOf = [&](LO j) { return 2 * a.part[j] + isShared[j]; };
  for (const LO i : a.coupledRows) {
    if (a.kind(i) != Kind::Velocity) continue;
    sums.clear();
    K.forEachNonzeroIn(i, [&](LO j, double aij) {
      if (touchesVelocity[j] != 0) sums.add(groupOf(j), j, aij);
    });
    K.forEachNonzeroIn(i, [&](LO j, double) {
      if (touchesVelocity[j] != 0 && isPressure[j] == 0 && sums.cancels(groupOf(j))) {
        isPressure[j] = 1;
      }
    });
  }
  isPressure = addedToOwners(*a.matrix, std::move(isPressure));

  // A few ties among many rest by a mesh's symmetry.
  std::vector<double> excess(2 * a.parts.size());
  for (const LO i : a.coupledRows) {
    if (touchesVelocity[i] != 0) excess[groupOf(i)] += (isPressure[i] > 0 ? 1 : 0) - restingShare;
  }
  excess = globalSums(a.comm(), excess);
  Flags found(a.rowCount());
  for (const LO i : a.coupledRows) {
    found[i] = static_cast<char>(isPressure[i] > 0 && excess[groupOf(i)] > 0);
  }
  return found;
}

/// Per row: whether most rows of its field touch the velocity, and are said to be pressures.
Flags statedPressures(const Anatomy& a, const FieldOrder& stated, const Flags& touchesVelocity) {
  std::vector<double> excess(a.fieldCount());
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (stated.kinds[a.fieldOf(i)] == Kind::Pressure) {
      excess[a.fieldOf(i)] += touchesVelocity[i] - 0.5;
    }
  }
  excess = globalSums(a.comm(), excess);
  Flags found(a.rowCount());
  for (LO i = 0; i < a.rowCount(); ++i) found[i] = static_cast<char>(excess[a.fieldOf(i)] > 0);
  return found;
}

void markHeads(Anatomy& a) {
  const Rows K = rowsOf(*a.matrix);
  const auto isOpen = [&](LO j) {
    return a.side[j] == Side::Dual && a.kind(j) == Kind::Other && a.isDense[j] == 0;
  };
  const auto isSolid = [&](LO j) { return a.isPrimal(j) && a.kind(j) != Kind::Flux; };
  Forest forest(*a.matrix);
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (!isOpen(i)) continue;
    K.forEachNonzeroIn(i, [&](LO j, double) {
      if (isOpen(j)) forest.join(i, j);
    });
  }
  const Pieces joined = forest.pieces();
  const std::vector<double> seeds = joined.sums([&](LO i) {
    return isOpen(i) && (touches(a, K, i, [&](LO j) { return a.kind(j) == Kind::Flux; }) ||
                         !touches(a, K, i, isSolid))
               ? 1
               : 0;
  });
  mark(a, Kind::Head, [&](LO i) { return seeds[joined.of(i)] > 0; });
  mark(a, Kind::Wall, [&](LO i) { return a.kind(i) == Kind::Head && touches(a, K, i, isSolid); });
}

/// How many rows there are of each.
struct Found {
  double velocities = 0;
  double pressures = 0;
  double fluxes = 0;
};

/// All but the heads.
Found markKinds(Anatomy& a, const FieldOrder& stated, Flags rests) {
  const auto isStated = [&](LO i, Kind kind) {
    return a.isPrimal(i) && stated.kinds[a.fieldOf(i)] == kind;
  };
  const bool isRead = stated.kinds.empty();
  a.flow = {};
  a.flow.exists = true;
  a.flow.kind.assign(a.side.size(), Kind::Other);
  const std::vector<bool> isVelocity = isRead ? velocitiesAmong(a, rests) : std::vector<bool>();
  Found found;
  found.velocities = mark(a, Kind::Velocity, [&](LO i) {
    return isRead ? isVelocity[a.pieces.of(i)] : isStated(i, Kind::Velocity);
  });
  findComponents(a);
  if (found.velocities > 0) {
    const Rows K = rowsOf(*a.matrix);
    Flags touchesVelocity(a.rowCount());
    for (const LO i : a.coupledRows) {
      touchesVelocity[i] =
          static_cast<char>(a.side[i] == Side::Dual && a.isDense[i] == 0 &&
                            touches(a, K, i, [&](LO j) { return a.kind(j) == Kind::Velocity; }));
    }
    touchesVelocity = withGhosts(*a.matrix, std::move(touchesVelocity));
    const Flags isPressure =
        isRead ? pressuresAmong(a, touchesVelocity) : statedPressures(a, stated, touchesVelocity);
    found.pressures = mark(a, Kind::Pressure, [&](LO i) { return isPressure[i] != 0; });

    // The rotation of a rigid body rests on its ties, but they do not drive it.
    Flags& isTie = touchesVelocity;
    for (LO j = 0; j < static_cast<LO>(isTie.size()); ++j) {
      isTie[j] = a.kind(j) == Kind::Other ? isTie[j] : char{0};
    }
    rests = restingRows(
        a, rowsWhere(a.rowCount(), [&](LO i) { return a.isPrimal(i) && a.kind(i) == Kind::Other; }),
        isTie);
  }
  const std::vector<double> driven = meansOf(a, [&](LO i) { return rests[i]; });
  found.fluxes = mark(a, Kind::Flux, [&](LO i) {
    return isRead ? driven[a.pieces.of(i)] > restingShare : isStated(i, Kind::Flux);
  });
  return found;
}

/// Fluxes that are not like a mass matrix become other rows.
void invertFluxes(Anatomy& a, Found& found) {
  if (found.fluxes == 0) return;
  const Selection fluxes(*a.matrix,
                         flagsWhere(a.rowCount(), [&](LO i) { return a.kind(i) == Kind::Flux; }));
  const bool hasDiagonal =
      std::all_of(fluxes.rows.begin(), fluxes.rows.end(), [&](LO i) { return a.diagonal[i] != 0; });
  if (onAllRanks(a.comm(), hasDiagonal)) {
    a.flow.fluxInverse = massInverse(blockOf(a.matrix, fluxes, fluxes, a.weight));
  }
  if (!a.flow.fluxInverse.is_null()) return;
  mark(a, Kind::Other, [&](LO i) { return a.kind(i) == Kind::Flux; });
  found.fluxes = 0;
}

/// What the coupled rows show at little cost.
struct Survey {
  explicit Survey(const Anatomy& a) : rests(restingRows(a, a.coupledRows)) {
    std::vector<double> counts(4);
    double highestTier = 0;
    for (const LO i : a.coupledRows) {
      counts[a.isPrimal(i) ? 0 : 1] += rests[i];
      counts[2] += a.isPrimal(i) && a.diagonal[i] == 0 ? 1 : 0;
      if (rests[i] != 0) highestTier = std::max<double>(highestTier, a.parts[a.part[i]].tier);
    }
    for (LO i = 0; i < a.rowCount(); ++i) counts[3] += a.isPrimal(i) ? 1 : 0;
    counts = globalSums(a.comm(), counts);
    std::tie(restingPrimals, restingDuals, junctions, primals) =
        std::tie(counts[0], counts[1], counts[2], counts[3]);
    tier = static_cast<int>(globalMax(a.comm(), highestTier));
  }

  /// A large porous bed in primal form outweighs the flow, and so has passed for the primal side.
  bool mayBeInverted() const {
    return restingDuals > restingPrimals &&
           (restingPrimals > divergenceShare * restingDuals || hasPressuresForJunctions());
  }
  bool hasPressuresForJunctions() const { return junctions > restingShare * restingDuals; }

  Flags rests;
  double restingPrimals = 0;
  double restingDuals = 0;
  double junctions = 0;
  double primals = 0;
  int tier = 0;
};

/// Whether there is a flow with the sides as they are. Fluxes alone must be the bulk.
bool recognise(Anatomy& a, const FieldOrder& stated, const Survey& survey, bool needsVelocity) {
  if (!stated.statesFlow() && survey.restingPrimals == 0) return false;
  Found found = markKinds(a, stated, survey.rests);
  // A Laplacian rests both ways too, as in the mixed form of a plate. It takes a scalar to a
  // scalar.
  const bool isVector = a.flow.components > 1 || found.velocities > 1.5 * found.pressures;
  const bool isFlow =
      stated.statesFlow() ||
      (found.velocities > 0 ? isVector : !needsVelocity && 2 * found.fluxes > survey.primals);
  if (isFlow) invertFluxes(a, found);
  if (!isFlow || found.velocities + found.fluxes == 0) {
    a.flow = {};
    return false;
  }
  markHeads(a);
  return true;
}

/// A multiplier that fixes a pressure's mean joins the dense rows, however few pressures there are.
void markConstraintsOnPotentials(Anatomy& a) {
  const Rows K = rowsOf(*a.matrix);
  std::vector<char> isDense(a.isDense.begin(), a.isDense.begin() + a.rowCount());
  for (const LO i : a.coupledRows) {
    if (a.isPrimal(i) && a.diagonal[i] == 0 &&
        touches(a, K, i, [&](LO j) { return a.isPotential(j); })) {
      isDense[i] = 1;
    }
  }
  const auto count = static_cast<double>(std::count(isDense.begin(), isDense.end(), 1));
  if (globalSum(a.comm(), count) <= mostDenseRows) {
    a.isDense = withGhosts(*a.matrix, std::move(isDense));
  }
}

/// Leaves as coupled the rows at an interface, and those between two groups of potentials.
void keepRowsAtInterfaces(Anatomy& a) {
  const Rows K = rowsOf(*a.matrix);
  std::vector<double> freed(a.parts.size());
  std::vector<LO> kept;
  for (const LO i : a.coupledRows) {
    int group = -1;
    bool isKept = a.kind(i) == Kind::Other;
    K.forEachNonzeroIn(i, [&](LO j, double) {
      if (a.kind(j) == a.kind(i) && a.isDriven(i)) return;
      isKept = isKept || a.crossesInterface(i, j);
      if (!a.isDriven(i) || !a.isPotential(j)) return;
      isKept = isKept || (group >= 0 && group != a.group(j));
      group = a.group(j);
    });
    isKept ? kept.push_back(i) : void(++freed[a.part[i]]);
  }
  a.coupledRows = std::move(kept);
  freed = globalSums(a.comm(), freed);
  for (size_t P = 0; P < a.parts.size(); ++P) a.parts[P].uncoupledRows += freed[P];
}

/// Per kind, how many of these rows have it on all ranks.
std::vector<double> countKinds(const Anatomy& a, LO first, LO last) {
  std::vector<double> counts(kindCount);
  for (LO i = first; i < last; ++i) ++counts[static_cast<int>(a.kind(i))];
  return globalSums(a.comm(), counts);
}

std::string descriptionOf(const Anatomy& a) {
  const std::vector<double> counts = countKinds(a, 0, a.rowCount());
  const auto has = [&](Kind kind) { return counts[static_cast<int>(kind)] > 0; };
  if (!has(Kind::Velocity)) return "a flux with its pressure";
  return text("a velocity with its pressure",
              has(Kind::Head) || has(Kind::Flux) ? ", and a porous medium" : "");
}

}  // namespace

void findFlow(Anatomy& a, const FieldOrder& stated) {
  if (!stated.roles.empty() && !stated.statesFlow()) return;
  if (!onAnyRank(a.comm(), !a.coupledRows.empty())) return;
  const Survey survey(a);
  bool isFound = false;
  if (stated.roles.empty() && survey.mayBeInverted()) {
    const auto invert = [&] {
      invertSides(a, survey.tier);
      findPieces(a);
    };
    invert();
    isFound = recognise(a, stated, Survey(a), !survey.hasPressuresForJunctions());
    if (!isFound) invert();
  }
  if (!isFound && !recognise(a, stated, survey, false)) return;
  markConstraintsOnPotentials(a);
  keepRowsAtInterfaces(a);
  passOnComponents(a);
  a.flow.description = descriptionOf(a);
}

std::string flowIn(const Anatomy& a, int field) {
  if (!a.isFlow()) return "";
  const std::vector<double> counts = countKinds(a, a.firstRows[field], a.firstRows[field + 1]);
  const auto countOf = [&](Kind kind) { return counts[static_cast<int>(kind)]; };
  const double pressures = countOf(Kind::Pressure) + countOf(Kind::Head) + countOf(Kind::Wall);
  std::string words;
  for (const auto& [count, word] : {std::pair(countOf(Kind::Velocity), "velocity"),
                                    {countOf(Kind::Flux), "flux"},
                                    {pressures, "pressure"}}) {
    if (count > 0) words += text(words.empty() ? "" : " and ", word);
  }
  return words;
}

}  // namespace TraceCap::detail
