#include "inverse/multigrid/TraceCap_Aggregation.hpp"

namespace TraceCap::detail {
namespace {

constexpr LO undecided = -2;

/// An unknown whose strong neighbours are all free starts an aggregate with them. Eight are tested
/// at once, and those that pass again one by one, since each may take the next one's neighbours.
LO startAggregates(const SlicedMatrix& matrix, const float* s, LO* of) {
  LO count = 0;
  Array<LO> neighbours(size_t{lanes} * matrix.longest());
  vectorized([&count, A = matrix.view(), strong = neighbours.data(), s, of](Range rows) {
    LO next = 0;
    for (LO i = rows.first; i < rows.last; i += lanes) {
      Ints isFree = load(of + i) == undecided;
      if (!any(isFree)) continue;
      Ints hasStrong{};
      LO length = 0;
      A.forEachIn(i, [&](const Floats& a, const Ints& j, auto at) {
        const Ints isStrong = a * load(s + i) * magnitude(at(s)) >= 1;
        store(strong + length, isStrong ? j : rowsFrom(i));
        length += lanes;
        hasStrong |= isStrong;
        isFree &= ~isStrong | (at(of) == undecided);
      });
      for (Word left = bitsOf(isFree & hasStrong); left != 0; left &= left - 1) {
        const LO l = __builtin_ctz(left);
        bool isStillFree = of[i + l] == undecided;
        for (LO k = l; k < length; k += lanes) isStillFree &= of[strong[k]] == undecided;
        if (!isStillFree) continue;
        for (LO k = l; k < length; k += lanes) of[strong[k]] = next;
        of[i + l] = next++;
      }
    }
    count = next;
  })({0, matrix.rowCount()});
  return count;
}

}  // namespace

Array<float> strengthScales(const SlicedMatrix& matrix, LO columns) {
  constexpr float leastTheta = 0.25;
  constexpr float mostTheta = 0.6;
  // Theta follows the largest positive entry over m, less what any mesh has.
  constexpr float harmless = 0.15;
  constexpr float thetaPerOpposed = 3;
  // Of the diagonal, for the sum of all other entries.
  constexpr float negligible = 0.2;
  Array<float> scales(columns + lanes);
  std::fill(scales.begin() + matrix.rowCount(), scales.end(), 0);
  forEachShare(
      matrix.rowCount(), sliceBySlice([A = matrix.view(), s = scales.data()](LO i) {
        Floats d = load(A.rowSums + i);
        Floats lowest{};
        Floats highest{};
        Floats size{};
        A.forEachIn(i, [&](const Floats& a, const Ints&, auto) {
          d -= a;
          size += magnitude(a);
          lowest = lesser(lowest, a);
          highest = greater(highest, a);
        });
        const Floats m = d > 0 ? -lowest : highest;
        const Floats opposed = d > 0 ? highest : -lowest;
        const Ints isCoupled = m > 0 && size >= negligible * magnitude(d);
        const Floats safeM = isCoupled ? m : 1;
        const Floats theta =
            greater(each(leastTheta),
                    lesser(each(mostTheta), thetaPerOpposed * (opposed / safeM - harmless)));
        store(s + i, isCoupled ? (d > 0 ? each(-1.0F) : each(1.0F)) / root(theta * safeM) : 0);
      }));
  return scales;
}

Aggregates aggregate(const SlicedMatrix& matrix, const Array<float>& scales) {
  const LO n = matrix.rowCount();
  const float* s = scales.data();
  Array<LO> cores(scales.size());
  forEachRow(static_cast<LO>(cores.size()),
             [s, of = cores.data()](LO i) { of[i] = s[i] != 0 ? undecided : Aggregates::none; });
  Aggregates aggregates{Array<LO>(cores.size()), startAggregates(matrix, s, cores.data())};
  std::fill(aggregates.of.begin() + n, aggregates.of.end(), Aggregates::none);

  // The others join the first aggregate that pulls hardest, or else stand alone.
  forEachShare(
      n, sliceBySlice([A = matrix.view(), s, core = cores.data(), of = aggregates.of.data()](LO i) {
        const Floats own = load(s + i);
        const Ints isLeft = load(core + i) == undecided;
        Ints best = load(core + i);
        Floats hardest{};
        if (any(isLeft)) {
          A.forEachIn(i, [&](const Floats& a, const Ints&, auto at) {
            const Floats pull = a * own * magnitude(at(s));
            // A neighbour that is far stiffer is not strong, yet this unknown follows it.
            const Ints wins = isLeft & (pull > hardest) & (at(core) >= 0) &
                              (greater(pull, a * own * magnitude(own)) >= 1);
            hardest = wins ? pull : hardest;
            best = wins ? at(core) : best;
          });
        }
        store(of + i, best);
      }));
  for (const LO i :
       rowsWhere(n, [of = aggregates.of.data()](LO row) { return of[row] == undecided; })) {
    aggregates.of[i] = aggregates.count++;
  }
  return aggregates;
}

}  // namespace TraceCap::detail
