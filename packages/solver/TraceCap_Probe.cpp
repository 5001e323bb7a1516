#include "solver/TraceCap_Probe.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

/// A row is soft if its diagonal is this much below the mean of its piece.
constexpr double softness = 1e-4;

/// The others follow these, in units that may be those of a rotation.
bool isProbed(const Anatomy& a, LO i) { return a.isPrimal(i) && a.isInCycle[i]; }

/// Between a half and 1, of either sign.
double randomLevel(GO id) { return (noiseAt(id) + std::copysign(1.0, noiseAt(id))) / 2; }

/// Per piece, the size of a diagonal below which a row is soft.
std::vector<double> softBelow(const Anatomy& a) {
  std::vector<double> sums =
      a.pieces.sums([&](LO i) { return std::abs(a.weight[i] * a.diagonal[i]); });
  for (LO piece = 0; piece < a.pieces.size(); ++piece) {
    sums[piece] *= softness / a.pieces.rows(piece);
  }
  return sums;
}

/// Of a flow: the potentials, with the rows that they drive and that join them. A fracture behind
/// a tight wall is one by itself.
Pieces regionsOf(const Anatomy& a) {
  Forest forest(*a.matrix);
  const auto read = [&a, K = rowsOf(*a.matrix)](LO i, auto join) {
    if (!a.isPotential(i)) return;
    K.forEachNonzeroIn(i, [&](LO j, double aij) {
      const double scaled = a.scaling[i] * aij * a.scaling[j] / a.weight[j];
      if ((a.isDriven(j) || a.isPotential(j)) && scaled * scaled > softness) join(j, i);
    });
  };
  scatterFromRows<LO>(a.rowCount(), read, [&](LO j, LO i) { forest.join(i, j); });
  return forest.pieces();
}

bool hasLooseRegion(const Anatomy& a) {
  const Pieces regions = regionsOf(a);
  const std::vector<double> potentials =
      regions.sums([&](LO i) { return a.isPotential(i) ? 1 : 0; });
  return regions.count([&](LO region) { return potentials[region] > 0; }) > 1;
}

/// A structure that floats in a flow is no more in doubt than the velocity, if it is tied exactly.
bool isTiedExactly(const Anatomy& a) {
  bool isExact = true;
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double) {
    if (a.kind(i) == Kind::Other && a.isPrimal(i) && a.crossesInterface(i, j)) {
      isExact = isExact && a.diagonal[j] == 0;
    }
  });
  return onAllRanks(a.comm(), isExact);
}

/// The level of the pressure that weighs as much as that of the velocity.
double pressureLevelOf(const Anatomy& a) {
  std::vector<double> sums(4);
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (a.kind(i) != Kind::Velocity && a.kind(i) != Kind::Pressure) continue;
    double* own = &sums[a.isPotential(i) ? 2 : 0];
    own[0] += a.scaling[i] / std::abs(a.weight[i] * a.unit(i));
    ++own[1];
  }
  sums = globalSums(a.comm(), sums);
  return sums[1] * sums[3] > 0 ? sums[2] / sums[3] / (sums[0] / sums[1]) : 1;
}

}  // namespace

bool mayHideErrors(const Anatomy& a) {
  if (!a.isSymmetric || (a.isFlow() && hasLooseRegion(a))) return true;
  const bool isTied = a.isFlow() && isTiedExactly(a);
  const auto isAdrift = [&](LO piece) {
    const LO i = a.pieces.first(piece);
    return a.floats[piece] && a.isInCycle[i] && (!isTied || a.isDriven(i));
  };
  if (a.pieces.count(isAdrift) > 0) return true;
  const std::vector<double> limit = softBelow(a);
  bool found = false;
  for (LO i = 0; i < a.rowCount() && !found; ++i) {
    found = a.weight[i] * a.diagonal[i] < limit[a.pieces.of(i)] && isProbed(a, i);
  }
  return onAnyRank(a.comm(), found);
}

Probe::Probe(const Anatomy& a) : y(a.matrix->getRowMap()), units_(a.rowCount()) {
  // A flux's unit is what its neighbours' would drive.
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double aij) {
    if (a.side[i] != Side::Dual || a.diagonal[i] == 0 || !a.isPrimal(j) || a.isPotential(i)) return;
    units_[i] += std::abs(a.scaling[i] * aij * a.unit(j) * a.scaling[i] / a.weight[i]);
  });
  const std::vector<double> limit = softBelow(a);
  std::vector<double> levels(a.rowCount());
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (!isProbed(a, i) && units_[i] == 0) continue;
    if (isProbed(a, i)) units_[i] = a.unit(i);
    const LO piece = a.pieces.of(i);
    const double sign = a.weight[i] * a.diagonal[i] < limit[piece] ? -1 : 1;
    levels[i] = sign * randomLevel(a.pieces.id(piece));
  }
  if (a.isFlow()) {
    const Pieces regions = regionsOf(a);
    const double level = pressureLevelOf(a);
    for (LO i = 0; i < a.rowCount(); ++i) {
      if (!a.isPotential(i)) continue;
      units_[i] = level * a.unit(i);
      levels[i] = randomLevel(regions.id(regions.of(i)));
    }
  }
  for (size_t k = 0; !a.hints.isScalar() && k < a.modeCount(); ++k) {
    const std::vector<double> mode = a.mode(k);
    for (LO i = 0; i < a.rowCount(); ++i) {
      levels[i] += noiseAt(a.pieces.id(a.pieces.of(i)), k + 1) * mode[i] / 2;
    }
  }
  for (LO i = 0; i < a.rowCount(); ++i) levels[i] *= units_[i];
  for (const LO i : a.dirichletRows) levels[i] = 0;
  y = vectorOf(y.getMap(), levels);
  a.kernel.removeFrom(y);
}

double Probe::left() const {
  const auto values = y.getData();
  double largest = 0;
  for (LO i = 0; i < static_cast<LO>(units_.size()); ++i) {
    const double size = units_[i] != 0 ? std::abs(values[i] / units_[i]) : 0;
    if (!(size <= largest)) largest = std::isnan(size) ? HUGE_VAL : size;
  }
  return globalMax(*y.getMap()->getComm(), largest);
}

}  // namespace TraceCap::detail
