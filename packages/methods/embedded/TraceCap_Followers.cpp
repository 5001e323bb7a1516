#include "methods/embedded/TraceCap_Followers.hpp"

#include "inverse/TraceCap_BandSolver.hpp"
#include "inverse/TraceCap_SupportSolve.hpp"

namespace TraceCap::detail {

std::vector<bool> tiedByPenalty(const System& system, const Balance& balance, const Stack& stack,
                                double share) {
  std::vector<bool> isTied(localSize(*stack.map));
  const int bulk = balance.primal.front();
  for (const int k : stack.fields) {
    if (k == bulk || system.block(k, bulk).is_null()) continue;
    const std::vector<double>& diagonal = system.field(k).diagonal;
    std::vector<double> coupling(diagonal.size());
    forEachEntry(*system.block(k, bulk), [&](LO i, LO, double a) { coupling[i] += std::abs(a); });
    for (size_t i = 0; i < diagonal.size(); ++i) {
      isTied[stack.offsets[k] + i] = coupling[i] > share * std::abs(diagonal[i] * balance.unit[k]);
    }
  }
  return isTied;
}

std::vector<Entry> followerWeights(const Matrix& A, const std::vector<bool>& follows,
                                   GO gatherLimit) {
  const MapPtr all = A.getRowMap();
  const Renumbering followers = Renumbering::select(all, follows);
  if (globalSize(*followers.to) == 0) return {};
  std::vector<bool> leads = usedColumns(A);
  for (size_t i = 0; i < leads.size(); ++i) leads[i] = leads[i] && !follows[i];
  const Renumbering leaders = Renumbering::select(all, leads);

  const MatrixPtr inner = renumbered(A, followers, followers);
  const MatrixPtr load = renumbered(A, followers, leaders, -1);
  const MatrixPtr W = transposed(*solveOnSupports(*inner, *transposed(*load)));

  // Each row is rescaled to be exact on the constants, unless its entries cancel.
  const Op inverse = bandSolver(inner, std::vector<bool>(localSize(*followers.to)), gatherLimit);
  const std::vector<double> exact =
      valuesOf(product(inverse, vectorOf(followers.to, rowSumsOf(*load))));
  const std::vector<double> sums = rowSumsOf(*W);
  std::vector<double> sizes(sums.size());
  forEachEntry(*W, [&](LO i, LO, double w) { sizes[i] += std::abs(w); });
  const MatrixPtr rescaled = transformed(*W, [&](LO i, LO, double w) {
    return sums[i] > sizes[i] / 4 && exact[i] > 0 ? w * exact[i] / sums[i] : w;
  });
  return entriesOf(*renumbered(*rescaled, followers.undone(), leaders.undone()));
}

void addBulkFollowers(const System& system, const Balance& balance, const Stack& stack,
                      Ties& ties) {
  const int u = balance.primal.front();
  const std::vector<double>& diagonal = system.field(u).diagonal;
  std::vector<Entry> pulls;
  std::vector<double> total(diagonal.size());
  std::vector<bool> mayFollow(diagonal.size(), true);
  for (const int v : stack.fields) {
    const MatrixPtr& coupling = system.block(u, v);
    if (v == u || coupling.is_null()) continue;
    const auto first = ties.follows.begin() + stack.offsets[v];
    const std::vector<double> follows =
        fetch<double>(system.field(v).map, {first, first + localSize(*system.field(v).map)},
                      coupling->getColMap());
    const std::vector<GO> ids = stack.columnIds(system, v, *coupling);
    forEachEntry(*coupling, [&](LO i, LO j, double a) {
      const double pull = -a * balance.unit[v] / (diagonal[i] * balance.unit[u]);
      if (follows[j] != 0) mayFollow[i] = false;
      if (ids[j] != Renumbering::dropped) pulls.push_back({i, ids[j], pull});
      total[i] += pull;
    });
  }
  // A nodal trace stays below this, and multigrid copes with it.
  constexpr double share = 2;
  for (const auto& [i, partner, pull] : pulls) {
    if (!mayFollow[i] || total[i] <= share) continue;
    ties.follows[stack.offsets[u] + i] = true;
    ties.weights.push_back({stack.idOf(u, static_cast<LO>(i)), partner, pull / total[i]});
  }
}

}  // namespace TraceCap::detail
