#include "inverse/multigrid/TraceCap_Transfer.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

/// The coarse index of each ghost's aggregate.
std::vector<LO> aggregatesOfGhosts(const Halo& fine, const Aggregates& aggregates,
                                   LocalIndices& coarse) {
  if (fine.map()->getComm()->getSize() == 1) return {};
  Halo::Values ids = fine.values();
  for (const LO i : fine.import().getExportLIDs()) {
    ids.data[i] = aggregates.of[i] < 0 ? -1 : static_cast<double>(coarse.idOf(aggregates.of[i]));
  }
  fine.updateGhosts(ids);
  std::vector<LO> indices;
  for (LO i = fine.ownCount(); i < fine.size(); ++i) {
    indices.push_back(ids.data[i] < 0 ? Aggregates::none : coarse.of(static_cast<GO>(ids.data[i])));
  }
  return indices;
}

void appendGhostRows(RowStore& P, const Halo& fine, LocalIndices& coarse) {
  const auto rows = fine.import().getExportLIDs();
  const auto ranks = fine.import().getExportPIDs();
  std::vector<Entry> entries;
  std::vector<int> destinations;
  for (int k = 0; k < rows.size(); ++k) {
    Rows(P).forEachIn(rows[k], [&](LO J, double p) {
      entries.push_back({fine.idOf(rows[k]), coarse.idOf(J), p});
      destinations.push_back(ranks[k]);
    });
  }
  entries = sendTo(*fine.map()->getComm(), destinations, entries);
  for (Entry& entry : entries) entry.row = fine.import().getTargetMap()->getLocalElement(entry.row);
  sortByRow(entries);
  P.makeRoomFor(entries.size());
  auto next = entries.begin();
  for (LO ghost = 0; ghost < fine.size() - fine.ownCount(); ++ghost, P.endRow()) {
    for (; next != entries.end() && next->row == ghost; ++next) {
      P.add(coarse.of(next->column), next->value);
    }
  }
}

}  // namespace

void sortByRow(std::vector<Entry>& entries) {
  std::stable_sort(entries.begin(), entries.end(),
                   [](const Entry& a, const Entry& b) { return a.row < b.row; });
}

RowStore prolongator(const Rows& A, const Halo& fine, const Aggregates& aggregates, double omega,
                     LocalIndices& coarse) {
  const std::vector<LO> ofGhosts = aggregatesOfGhosts(fine, aggregates, coarse);
  RowStore P(fine.size(), A.count / 4);
  // Its first slot takes the entries of unknowns without an aggregate.
  Accumulator row(coarse.size() + 1);
  for (LO i = 0; i < A.count; ++i, P.endRow()) {
    const LO own = aggregates.of[i];
    if (own == Aggregates::none) continue;
    // Weak entries go to the diagonal, which keeps the row sum. The test is one-sided: the bulk
    // must keep its link to a much stiffer interface.
    const double perBar = aggregates.perKeptEntry[i];
    double lumped = 0;
    double kept = 0;
    A.forEachIn(i, [&](LO j, double a) {
      const bool isKept = a * perBar >= 1;
      const LO J = j < A.count ? aggregates.of[j] : ofGhosts[j - A.count];
      lumped += isKept ? 0 : a;
      kept += isKept ? a : 0;
      row.add(1 + (isKept ? J : own), a);
    });
    const double w = -omega / (std::abs(lumped) > std::abs(kept) ? lumped : -kept);
    P.makeRoomFor(row.size());
    row.drain([&](LO slot, double sum) {
      const double p = (slot == own + 1 ? 1 : 0) + w * sum;
      if (slot > 0 && p != 0) P.add(slot - 1, p);
    });
  }
  appendGhostRows(P, fine, coarse);
  return P;
}

RowStore transposeOf(const Rows& P, LO rows, LO columns) {
  RowStore R(columns + 1, P.starts[rows]);
  std::fill(R.starts.begin(), R.starts.end(), 0);
  for (size_t k = 0; k < P.starts[rows]; ++k) ++R.starts[P.columns[k] + 2];
  std::partial_sum(R.starts.begin(), R.starts.end(), R.starts.begin());
  for (LO i = 0; i < rows; ++i) {
    P.forEachIn(i, [&](LO J, double p) {
      const size_t k = R.starts[J + 1]++;
      R.columns[k] = i;
      R.values[k] = p;
    });
  }
  R.count = columns;
  R.size = P.starts[rows];
  return R;
}

RowStore galerkinProduct(const Rows& R, const Rows& A, const Rows& P, const Map& coarseMap,
                         LocalIndices& coarse) {
  // One row at a time as (R A) P, so that no intermediate matrix is stored.
  Accumulator RA(P.count);
  const auto addRow = [&RA, R, A, P](LO I, Accumulator& sum) {
    R.forEachIn(I,
                [&](LO i, double r) { A.forEachIn(i, [&](LO j, double a) { RA.add(j, r * a); }); });
    RA.drain([&](LO j, double ra) { P.forEachIn(j, [&](LO J, double p) { sum.add(J, ra * p); }); });
  };

  const LO owned = localSize(coarseMap);
  std::vector<Entry> terms;
  std::vector<GO> rowIds;
  Accumulator forOthers(R.count > owned ? coarse.size() : 0);
  for (LO I = owned; I < R.count; ++I) {
    addRow(I, forOthers);
    forOthers.drain([&](LO J, double value) {
      terms.push_back({coarse.idOf(I), coarse.idOf(J), value});
      rowIds.push_back(coarse.idOf(I));
    });
  }
  terms = sendTo(*coarseMap.getComm(), ownersOf(coarseMap, rowIds), terms);
  for (Entry& term : terms) term = {coarse.of(term.row), coarse.of(term.column), term.value};
  sortByRow(terms);

  RowStore C(owned, owned);
  Accumulator sum(coarse.size());
  auto next = terms.begin();
  for (LO I = 0; I < owned; ++I, C.endRow()) {
    addRow(I, sum);
    for (; next != terms.end() && next->row == I; ++next) {
      sum.add(static_cast<LO>(next->column), next->value);
    }
    C.makeRoomFor(sum.size());
    sum.drain([&](LO J, double value) { C.add(J, value); });
  }
  return C;
}

}  // namespace TraceCap::detail
