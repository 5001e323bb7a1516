#include "inverse/multigrid/TraceCap_Aggregation.hpp"

#include <algorithm>
#include <cmath>

namespace TraceCap::detail {
namespace {

constexpr LO undecided = -2;

// Values of theta. Leaving entries out of the prolongator keeps the coarse levels sparse.
constexpr double leastKept = 0.2;
constexpr double leastStrong = 0.25;
constexpr double strictest = 0.6;

/// Per row, 1 / sqrt(theta m) with the sign of minus the diagonal, so that j is strong for i if
/// a_ij s_i |s_j| >= 1. It is zero for the rows that need no aggregate, which are marked.
Array<double> strengthScales(const Rows& A, Aggregates& aggregates) {
  Array<double> scales(A.count);
  for (LO i = 0; i < A.count; ++i) {
    double d = 0;
    double lowest = 0;
    double highest = 0;
    double size = 0;
    A.forEachIn(i, [&](LO j, double a) {
      const double offDiagonal = j == i ? 0 : a;
      d += a - offDiagonal;
      lowest = std::min(lowest, offDiagonal);
      highest = std::max(highest, offDiagonal);
      size += std::abs(offDiagonal);
    });
    const double m = d > 0 ? -lowest : highest;
    const double opposed = d > 0 ? highest : -lowest;
    const bool isAlone = !(m > 0) || size < 0.2 * std::abs(d);
    const double stretch = isAlone ? 0 : std::clamp(3 * (opposed / m - 0.15), 0.0, strictest);
    aggregates.of[i] = isAlone ? Aggregates::none : undecided;
    aggregates.perKeptEntry[i] =
        isAlone ? 0 : std::copysign(1 / (std::max(leastKept, stretch) * m), -d);
    scales[i] = isAlone ? 0 : std::copysign(1 / std::sqrt(std::max(leastStrong, stretch) * m), -d);
  }
  return scales;
}

}  // namespace

void Aggregates::keepEntriesOf(const Rows& A) {
  Aggregates own{Array<LO>(A.count), 0, std::move(perKeptEntry)};
  strengthScales(A, own);
  perKeptEntry = std::move(own.perKeptEntry);
}

Aggregates aggregate(const Rows& A) {
  Aggregates aggregates{Array<LO>(A.count), 0, Array<double>(A.count)};
  const Array<double> scales = strengthScales(A, aggregates);
  Array<LO>& of = aggregates.of;
  const auto strength = [&](LO i, LO j, double a) {
    return j < A.count ? a * scales[i] * std::abs(scales[j]) : 0;
  };

  // An unknown whose strong neighbours are all free starts an aggregate with them.
  std::vector<LO> neighbours;
  Array<LO> leftOver;
  leftOver.reserve(A.count);
  for (LO i = 0; i < A.count; ++i) {
    if (of[i] != undecided) continue;
    neighbours.clear();
    bool areFree = true;
    for (size_t k = A.starts[i]; k < A.starts[i + 1] && areFree; ++k) {
      if (strength(i, A.columns[k], A.values[k]) < 1) continue;
      neighbours.push_back(A.columns[k]);
      areFree = of[A.columns[k]] == undecided;
    }
    if (!areFree || neighbours.empty()) {
      leftOver.push_back(i);
      continue;
    }
    for (const LO j : neighbours) of[j] = aggregates.count;
    of[i] = aggregates.count++;
  }

  // The others join the first aggregate that pulls hardest, or else stand alone.
  Array<LO> choices(leftOver.size());
  for (size_t k = 0; k < leftOver.size(); ++k) {
    const LO i = leftOver[k];
    LO best = of[i];
    double hardest = 0;
    if (best == undecided) {
      A.forEachIn(i, [&](LO j, double a) {
        const double pull = strength(i, j, a);
        // A neighbour that is far stiffer is not strong, yet this unknown follows it.
        if (pull <= hardest || of[j] < 0 || (pull < 1 && strength(i, i, a) < 1)) return;
        hardest = pull;
        best = of[j];
      });
    }
    choices[k] = best == undecided ? aggregates.count++ : best;
  }
  for (size_t k = 0; k < leftOver.size(); ++k) of[leftOver[k]] = choices[k];
  return aggregates;
}

}  // namespace TraceCap::detail
