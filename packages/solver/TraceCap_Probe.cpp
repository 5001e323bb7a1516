#include "solver/TraceCap_Probe.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

/// A row is soft if its diagonal is this much below the mean of its piece.
constexpr double softness = 1e-4;

/// The others follow these, in units that may be those of a rotation.
bool isProbed(const Anatomy& a, LO i) { return a.isPrimal(i) && a.isInCycle[i]; }

/// Per piece, the size of a diagonal below which a row is soft.
std::vector<double> softBelow(const Anatomy& a) {
  std::vector<double> sums =
      a.pieces.sums([&](LO i) { return std::abs(a.weight[i] * a.diagonal[i]); });
  for (LO piece = 0; piece < a.pieces.size(); ++piece) {
    sums[piece] *= softness / a.pieces.rows(piece);
  }
  return sums;
}

}  // namespace

bool mayHideErrors(const Anatomy& a) {
  if (!a.isSymmetric) return true;
  if (a.pieces.count(
          [&](LO piece) { return a.floats[piece] && a.isInCycle[a.pieces.first(piece)]; }) > 0) {
    return true;
  }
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
    if (a.side[i] != Side::Dual || a.diagonal[i] == 0 || !a.isPrimal(j)) return;
    units_[i] += std::abs(a.scaling[i] * aij * a.unit(j) * a.scaling[i] / a.weight[i]);
  });
  const std::vector<double> limit = softBelow(a);
  std::vector<double> levels(a.rowCount());
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (!isProbed(a, i) && units_[i] == 0) continue;
    if (isProbed(a, i)) units_[i] = a.unit(i);
    const LO piece = a.pieces.of(i);
    const double noise = noiseAt(a.pieces.id(piece));
    const double sign = a.weight[i] * a.diagonal[i] < limit[piece] ? -1 : 1;
    levels[i] = sign * (noise + std::copysign(1.0, noise)) / 2;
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
