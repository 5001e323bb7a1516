#include "system/TraceCap_Kernel.hpp"

#include "core/TraceCap_Collective.hpp"
#include "inverse/TraceCap_Band.hpp"
#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {
namespace {

using Values = std::vector<double>;

/// What counts as zero in a sum with more rounding than a stiffness row's: an interpolated trace.
constexpr double zeroAfterInterpolation = 1e-10;
/// And in one over a rotation, whose coordinates may have been stored with six digits.
constexpr double zeroAfterStorage = 1e-5;
/// Of its square, a mode that the others span keeps no more than this.
constexpr double dependent = zeroAfterStorage * zeroAfterStorage;

/// What holds a motion is together this much weaker than the set's softer rows.
constexpr double weakness = 1e-3;

/// The primal rows that the hints do not cover, such as beams in a solid, go with the rest.
bool goesAlong(const Anatomy& a, LO i) {
  return a.isPrimal(i) && !a.isInCycle[i] && !a.isEliminated(i);
}

int translationsOf(const Anatomy& a) { return a.isFlow() ? a.flow.components : a.hints.components; }

void extendToOthers(const Anatomy& a, std::vector<Values>& modes) {
  std::vector<bool> isOther(a.rowCount());
  for (LO i = 0; i < a.rowCount(); ++i) isOther[i] = goesAlong(a, i);
  const std::vector<char> touchesOther =
      withGhosts<char>(*a.matrix, {isOther.begin(), isOther.end()});
  std::vector<Place> places(a.rowCount(), Place::Outside);
  forEachEntry(*a.matrix, [&](LO i, LO j, double) {
    if (touchesOther[j] != 0 && a.isDense[i] == 0 && !a.isInCycle[i] && !a.isEliminated(i)) {
      places[i] = a.isPrimal(i) ? Place::Inside : Place::Constraint;
    }
  });
  const Op solve = Band({a.matrix}, places, defaultGatherLimit, a.weight).alone();
  for (Values& mode : modes) {
    const Values change =
        valuesOf(product(solve, product(a.matrix, vectorOf(a.matrix->getRowMap(), mode))));
    for (LO i = 0; i < a.rowCount(); ++i) mode[i] -= isOther[i] ? change[i] : 0;
  }
}

/// The modes of least energy, on all rows: the exact translations, and then the hints' modes. None
/// if no set of pieces can be free.
std::vector<Values> candidatesOf(const Anatomy& a) {
  const bool anyFloats = a.pieces.count([&](LO piece) { return a.floats[piece]; }) > 0;
  if (a.hints.components == 1 && !a.flow.joinsComponents && a.modeCount() == 0 && !anyFloats) {
    return {};
  }

  std::vector<Values> modes;
  for (int k = 0; k < translationsOf(a); ++k) {
    Values& mode =
        modes.emplace_back(a.onRows([&](LO at) { return at % a.hints.components == k ? 1 : 0; }));
    for (LO i = 0; i < a.rowCount() && a.isFlow(); ++i) {
      mode[i] = a.isInCycle[i] && a.flow.component[i] == k ? 1 : 0;
    }
  }
  for (size_t k = 0; k < a.modeCount(); ++k) modes.push_back(a.mode(k));
  for (Values& mode : modes) {
    for (LO i = 0; i < a.rowCount(); ++i) mode[i] *= a.unit(i);
  }
  bool hasOthers = false;
  bool cycleFloats = false;
  for (LO i = 0; i < a.rowCount(); ++i) {
    hasOthers = hasOthers || goesAlong(a, i);
    cycleFloats = cycleFloats || (a.isInCycle[i] && a.floats[a.pieces.of(i)]);
  }
  try {
    if (onAnyRank(a.comm(), hasOthers) && onAnyRank(a.comm(), cycleFloats)) {
      extendToOthers(a, modes);
    }
  } catch (const Error&) {
    // They can move on their own. The method that meets this will say so.
  }
  return modes;
}

/// In an enclosed flow they may all rise together.
std::vector<Values> levelOfPotentials(const Anatomy& a) {
  if (!a.isFlow()) return {};
  Values level(a.rowCount());
  for (LO i = 0; i < a.rowCount(); ++i) level[i] = a.isPotential(i) ? a.unit(i) : 0;
  return {level};
}

}  // namespace

/// The rows and columns that count, and how their sums over a motion are judged.
struct Kernel::Test {
  /// K z or its transpose's, for all z in one pass over the matrix.
  std::vector<Mode> imagesOf(const std::vector<Mode>& modes, Teuchos::ETransp mode) const {
    MultiVector z(a.matrix->getRowMap(), modes.size(), false);
    MultiVector image(z.getMap(), modes.size(), false);
    for (size_t k = 0; k < modes.size(); ++k) {
      copyValues(modes[k].data(), a.rowCount(), writable(z, k));
    }
    a.matrix->apply(z, image, mode);
    std::vector<Mode> images(modes.size());
    for (size_t k = 0; k < modes.size(); ++k) {
      images[k] = valuesOf(image, k);
      for (LO i = 0; i < a.rowCount(); ++i) images[k][i] *= counts(i) ? 1 : 0;
    }
    return images;
  }

  /// Per row: the size of its terms in the motions, once each has a largest value of 1. The entries
  /// of a gradient may be nothing but rounding, so they count with the most that the scaling
  /// allows.
  Values slackOf(bool isTransposed) const {
    // Per column: its share, and what its entries count with instead.
    Values unit(a.side.size());
    Values bound(a.side.size());
    for (LO j = 0; j < static_cast<LO>(unit.size()); ++j) {
      const double size = std::abs(a.unit(j) * (isTransposed ? a.weight[j] : 1));
      unit[j] = (movesPotentials ? a.isPotential(j) : a.isPrimal(j)) ? size : 0;
      bound[j] =
          movesPotentials ? unit[j] * (isTransposed ? 1 : std::abs(a.weight[j])) / a.scaling[j] : 0;
    }
    Values slack(a.side.size());
    forEachEntry(*a.matrix, [&](LO i, LO j, double aij) {
      if (isTransposed) std::swap(i, j);
      const double perRow = isTransposed ? std::abs(a.weight[i]) : 1;
      slack[i] += movesPotentials && a.isPrimal(i) ? bound[j] * perRow / a.scaling[i]
                                                   : std::abs(aij) * unit[j];
    });
    return isTransposed ? addedToOwners(*a.matrix, std::move(slack)) : slack;
  }

  /// Per set, the number of rows that the image does not leave at rest.
  /// \param slack  per row, the size of its terms
  Values unrestOf(const Mode& image, const Values& slack, const Pieces& sets) const {
    return sets.sums([&](LO i) {
      const double share =
          std::max(zero[sets.of(i)], a.isPrimal(i) != movesPotentials ? 0 : zeroAfterInterpolation);
      return std::abs(image[i]) > share * slack[i] ? 1 : 0;
    });
  }
  bool counts(LO j) const {
    return a.side[j] != Side::Fixed && (denseRows == DenseRows::Count || a.isDense[j] == 0);
  }

  const Anatomy& a;
  DenseRows denseRows;
  /// Per set, the share of its terms that a sum may keep by rounding.
  Values zero{};
  /// Whether the motion in hand is the level of a flow's potentials.
  bool movesPotentials = false;
};

Kernel::Kernel(const Anatomy& a, DenseRows denseRows) {
  std::array<std::vector<Mode>, 2> candidates{candidatesOf(a), levelOfPotentials(a)};
  if (candidates[0].empty() && candidates[1].empty()) return;
  Test test{a, denseRows};
  Forest forest(*a.matrix);
  const auto read = [K = rowsOf(*a.matrix), &test](LO i, auto join) {
    if (!test.counts(i)) return;
    K.forEachNonzeroIn(i, [&](LO j, double) {
      if (test.counts(j)) join(j, i);
    });
  };
  scatterFromRows<LO>(a.rowCount(), read, [&](LO j, LO i) { forest.join(i, j); });
  sets_ = forest.pieces();

  bool knowsAllLoads = true;
  for (std::vector<Mode>& modes : candidates) {
    if (modes.empty()) continue;
    test.movesPotentials = &modes == &candidates[1];
    test.zero.assign(sets_.size(), zeroToRounding);
    std::vector<Mode> motions = freeMotionsAmong(std::move(modes), test.slackOf(false), test);
    if (motions.empty()) continue;
    const bool isLevel = test.movesPotentials || (a.hints.isScalar() && !a.isFlow());
    addMotions(a, motions,
               test.movesPotentials ? "constant pressure"
               : isLevel            ? "constant"
                                    : "rigid motion");
    knowsAllLoads = knowsAllLoads && findLoads(std::move(motions), test);
  }
  if (!knowsAllLoads) left_.clear();
  if (dimension_ == 0) *this = {};
}

void Kernel::addMotions(const Anatomy& a, const std::vector<Mode>& motions,
                        const std::string& name) {
  GO added = 0;
  double lowestField = HUGE_VAL;
  for (const Mode& z : motions) {
    added += extendBasis(right_, z);
    const auto first = std::find_if(z.begin(), z.end(), [](double value) { return value != 0; });
    if (first == z.end()) continue;
    lowestField = std::min<double>(lowestField, a.fieldOf(static_cast<LO>(first - z.begin())));
  }
  if (added == 0) return;
  description_ += text(dimension_ > 0 ? ", and " : "", "field ", globalMin(a.comm(), lowestField),
                       " is known only up to ", added == 1 ? "a " + name : counted(added, name));
  dimension_ += added;
}

std::vector<Kernel::Mode> Kernel::freeMotionsAmong(std::vector<Mode> modes, const Values& slack,
                                                   Test& test) const {
  const Anatomy& a = test.a;
  std::vector<Mode> motions;
  // Each mode is combined with the earlier ones that cost energy, to cost as little as it can.
  // Only a set that is free to translate gets the benefit of the doubt on its rotations: on any
  // other, what little a mode costs may be a soft support.
  std::vector<std::pair<Mode, Mode>> costly;
  std::vector<int> translations(sets_.size());
  for (Mode& z : modes) {
    for (LO i = 0; i < a.rowCount(); ++i) z[i] *= test.counts(i) ? 1 : 0;
  }
  std::vector<Mode> images = test.imagesOf(modes, Teuchos::NO_TRANS);
  for (Mode& z : modes) {
    const Values before = dots(z, z);
    Mode& image = images[&z - modes.data()];
    for (const auto& [other, otherImage] : costly) {
      const Values overlap = sets_.sums(
          [&, &y = otherImage](LO i) { return a.scaling[i] * image[i] * a.scaling[i] * y[i]; });
      subtract(overlap, other, z);
      subtract(overlap, otherImage, image);
    }
    const Values after = dots(z, z);
    const Values unrest = test.unrestOf(image, slack, sets_);
    Values cost = sets_.sums([&](LO i) { return std::pow(a.scaling[i] * image[i], 2); });
    Values isFree(cost.size());
    for (size_t set = 0; set < cost.size(); ++set) {
      const bool isNew = after[set] > dependent * before[set];
      isFree[set] = isNew && unrest[set] == 0 ? 1 : 0;
      cost[set] *= isNew ? 1 - isFree[set] : 0;
      translations[set] += isFree[set] > 0 && &z - modes.data() < translationsOf(a) ? 1 : 0;
      if (translations[set] == translationsOf(a) && !test.movesPotentials) {
        test.zero[set] = zeroAfterStorage;
      }
    }
    if (sets_.count([&](LO set) { return isFree[set] > 0; }) > 0) {
      normalize(isFree, motions.emplace_back(z));
    }
    if (&z == &modes.back() || sets_.count([&](LO set) { return cost[set] > 0; }) == 0) continue;
    normalize(cost, z);
    normalize(cost, image);
    costly.emplace_back(std::move(z), std::move(image));
  }
  return motions;
}

/// The motions of the transpose are the same but for the weights, if advection is conservative.
bool Kernel::findLoads(std::vector<Mode> motions, Test& test) {
  const Anatomy& a = test.a;
  const LO n = a.rowCount();
  const Values slack = test.slackOf(true);
  for (double& share : test.zero) {
    share = std::max(a.hints.nullSpace.is_null() ? 0 : share, zeroAfterInterpolation);
  }
  scaling_.assign(a.scaling.begin(), a.scaling.begin() + n);
  for (Mode& z : motions) {
    for (LO i = 0; i < n; ++i) z[i] *= a.weight[i];
    const Values unrest = test.unrestOf(test.imagesOf({z}, Teuchos::TRANS)[0], slack, sets_);
    if (sets_.count([&](LO set) { return unrest[set] > 0; }) > 0) return false;
    for (LO i = 0; i < n; ++i) z[i] /= scaling_[i];
    extendBasis(left_, z);
  }
  return true;
}

std::vector<double> Kernel::dots(const Mode& x, const Mode& y) const {
  return sets_.sums([&](LO i) { return x[i] * y[i]; });
}

void Kernel::subtract(const std::vector<double>& factors, const Mode& y, Mode& x) const {
  for (LO i = 0; i < static_cast<LO>(x.size()); ++i) x[i] -= factors[sets_.of(i)] * y[i];
}

void Kernel::normalize(const std::vector<double>& squares, Mode& x) const {
  for (LO i = 0; i < static_cast<LO>(x.size()); ++i) {
    const double square = squares[sets_.of(i)];
    x[i] = square > 0 ? x[i] / std::sqrt(square) : 0;
  }
}

GO Kernel::extendBasis(std::vector<Mode>& basis, Mode z) const {
  const Values before = dots(z, z);
  for (const Mode& other : basis) subtract(dots(other, z), other, z);
  Values squares = dots(z, z);
  for (size_t set = 0; set < squares.size(); ++set) {
    if (squares[set] <= dependent * before[set]) squares[set] = 0;
  }
  normalize(squares, z);
  const GO added = sets_.count([&](LO set) { return squares[set] > 0; });
  if (added > 0) basis.push_back(std::move(z));
  return added;
}

void Kernel::removeFrom(Vector& x) const {
  if (dimension_ == 0) return;
  Values values = valuesOf(x);
  for (const Mode& z : right_) subtract(dots(z, values), z, values);
  x.assign(vectorOf(x.getMap(), values));
}

double Kernel::balance(Vector& r) const {
  if (!knowsLoads()) return 0;
  Values scaled = valuesOf(r);
  for (size_t i = 0; i < scaled.size(); ++i) scaled[i] *= scaling_[i];
  // Per set, squared: the net load on the motions, and what it would be if nothing cancelled.
  Values net(sets_.size());
  Values gross(sets_.size());
  const Values given = scaled;
  for (const Mode& z : left_) {
    const Values load = dots(z, given);
    const Values size = sets_.sums([&](LO i) { return std::abs(z[i] * given[i]); });
    subtract(load, z, scaled);
    for (size_t set = 0; set < net.size(); ++set) {
      net[set] += load[set] * load[set];
      gross[set] += size[set] * size[set];
    }
  }
  double share = 0;
  for (size_t set = 0; set < net.size(); ++set) {
    if (net[set] > 0) share = std::max(share, std::sqrt(net[set] / gross[set]));
  }
  for (size_t i = 0; i < scaled.size(); ++i) scaled[i] /= scaling_[i];
  r.assign(vectorOf(r.getMap(), scaled));
  return globalMax(*r.getMap()->getComm(), share);
}

bool Kernel::moves(LO i) const {
  return std::any_of(right_.begin(), right_.end(), [i](const Mode& z) { return z[i] != 0; });
}

std::vector<double> Kernel::leaks(const Anatomy& a) const {
  Values leaks(a.rowCount());
  if (dimension_ == 0) return leaks;
  // The inverse of the weighted Schur complement's diagonal, in the potentials' unit.
  const auto resistance = [&](LO i) {
    return a.isPotential(i) && moves(i) ? std::pow(a.scaling[i] / a.weight[i] / a.unit(i), 2) : 0;
  };
  const Values total = sets_.sums(resistance);
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (resistance(i) > 0) leaks[i] = -weakness / total[sets_.of(i)] / std::pow(a.unit(i), 2);
  }
  return leaks;
}

MatrixPtr Kernel::held(const Anatomy& a) const {
  if (dimension_ == 0) return a.matrix;
  require(a.kernel.dimension() == 0 || a.hasAllModes, a.kernel.description(),
          ", and perhaps up to rotations, which only its nodes' places tell.\nSupply the ",
          "\"Coordinates\" of every body, or fix it.");
  Values springs(a.rowCount());
  const auto balance = [&](LO i) { return a.weight[i] * a.unit(i) * a.unit(i); };
  const auto isHeld = [&](LO i) { return a.diagonal[i] != 0 && a.isInCycle[i] && moves(i); };
  const Values compliance =
      sets_.sums([&](LO i) { return isHeld(i) ? 1 / (balance(i) * a.diagonal[i]) : 0; });
  if (sets_.count([&](LO set) { return compliance[set] != 0; }) == 0) return a.matrix;
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (!isHeld(i)) continue;
    const double share = weakness / compliance[sets_.of(i)] / (balance(i) * a.diagonal[i]);
    springs[i] = std::max(share, zeroToRounding) * a.diagonal[i];
  }
  return transformed(*a.matrix,
                     [&](LO i, LO j, double aij) { return i == j ? aij + springs[i] : aij; });
}

}  // namespace TraceCap::detail
