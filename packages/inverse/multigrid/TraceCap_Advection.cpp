#include "inverse/multigrid/TraceCap_Advection.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

/// An entry whose column is no ghost of this rank goes to the diagonal, which keeps the row's sum.
RowStore transposeOnHalo(const Rows& A, const Halo& halo) {
  const RowStore own = transposeOf(A, A.count, halo.size());
  std::vector<Entry> entries;
  std::vector<GO> rowIds;
  for (LO j = A.count; j < halo.size(); ++j) {
    Rows(own).forEachIn(j, [&](LO i, double a) {
      entries.push_back({rowIds.emplace_back(halo.idOf(j)), halo.idOf(i), a});
    });
  }
  entries = sendTo(*halo.map()->getComm(), ownersOf(*halo.map(), rowIds), entries);
  sortByRow(entries);

  LocalIndices columns(*halo.map());
  for (const GO id : halo.ghostIds()) columns.of(id);
  RowStore result(A.count, own.size + entries.size());
  auto next = entries.begin();
  for (LO i = 0; i < A.count; ++i, result.endRow()) {
    Rows(own).forEachIn(i, [&](LO j, double a) { result.add(j, a); });
    for (; next != entries.end() && next->row == halo.idOf(i); ++next) {
      const LO j = columns.of(next->column);
      result.add(j < halo.size() ? j : i, next->value);
    }
  }
  return result;
}

}  // namespace

Advection advectionIn(const Rows& A, const Halo& halo) {
  // In 2D that is a cell Peclet number of about this, in a hundredth of the rows.
  constexpr double mostSkew = 0.4;
  constexpr double fewRows = 0.01;
  Advection result{transposeOnHalo(A, halo), RowStore(A.count, A.entries()), false};
  const Rows At = result.transposed;
  Accumulator row(halo.size());
  double excess = -fewRows * A.count;
  for (LO i = 0; i < A.count; ++i, result.symmetric.endRow()) {
    double diagonal = 0;
    double skew = 0;
    for (const double sign : {1, -1}) {
      A.forEachIn(i, [&](LO j, double a) { row.add(j, a / 2); });
      At.forEachIn(i, [&](LO j, double a) { row.add(j, sign * a / 2); });
      result.symmetric.makeRoomFor(row.size());
      row.drain([&](LO j, double half) {
        if (sign > 0) result.symmetric.add(j, half);
        if (sign > 0 && j == i) diagonal = half;
        if (sign < 0) skew += 2 * std::abs(half);
      });
    }
    excess += skew > mostSkew * std::abs(diagonal) ? 1 : 0;
  }
  result.dominates = globalSum(*halo.map()->getComm(), excess) > 0;
  return result;
}

}  // namespace TraceCap::detail
