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

}  // namespace TraceCap::detail
