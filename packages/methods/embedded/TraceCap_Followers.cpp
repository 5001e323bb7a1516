#include "methods/embedded/TraceCap_Followers.hpp"

#include "core/TraceCap_Collective.hpp"
#include "inverse/TraceCap_SupportSolve.hpp"
#include "inverse/direct/TraceCap_DirectSolver.hpp"
#include "sparse/TraceCap_Renumbering.hpp"
#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::detail {
namespace {

bool isPenalty(const Anatomy& a, LO i, LO j) {
  return a.isPrimal(i) && a.isPrimal(j) && a.crossesInterface(i, j) && !a.isOneWay(i, j);
}

/// -a_ij / a_ii, in the pieces' units.
double pullOf(const Anatomy& a, LO i, LO j, double aij) {
  return -aij * a.unit(j) / (a.diagonal[i] * a.unit(i));
}

}  // namespace

Followers::Followers(const Anatomy& a) : Followers(a.rowCount()) {
  const Matrix& K = *a.matrix;
  const Rows rows = rowsOf(K);
  const bool hasPenalty = std::any_of(a.coupledRows.begin(), a.coupledRows.end(), [&](LO i) {
    bool found = false;
    rows.forEachNonzeroIn(i, [&](LO j, double) { found = found || isPenalty(a, i, j); });
    return found;
  });
  if (!onAnyRank(a.comm(), hasPenalty)) return;

  // A row that the cycle leaves out follows whatever its coupling.
  constexpr double share = 0.5;
  const std::vector<char> isInCycle = withGhosts<char>(K, {a.isInCycle.begin(), a.isInCycle.end()});
  std::vector<char> isNear(a.side.size());
  for (const LO i : a.coupledRows) {
    double coupling = 0;
    rows.forEachNonzeroIn(i, [&](LO j, double aij) {
      if (!isPenalty(a, i, j) || isInCycle[j] == 0) return;
      if (isInCycle[i] == 0 || a.leads(a.part[j], a.part[i])) {
        coupling += std::abs(pullOf(a, i, j, aij));
      }
      isNear[j] = 1;
    });
    isTied_[i] = coupling > (isInCycle[i] != 0 ? share : 0);
    if (isTied_[i]) rows.forEachNonzeroIn(i, [&](LO j, double) { isNear[j] = 1; });
  }
  const std::vector<double> near = addedToOwners<double>(K, {isNear.begin(), isNear.end()});
  for (LO i = 0; i < a.rowCount(); ++i) isInvolved_[i] = near[i] > 0 || isTied_[i];
  ties_.follows = isTied_;
  if (a.hints.isScalar() && !a.isFlow()) addBulkFollowers(a);
}

void Followers::addBulkFollowers(const Anatomy& a) {
  // A nodal trace stays below this, and multigrid copes with it.
  constexpr double share = 2;
  const Matrix& K = *a.matrix;
  const std::vector<char> follows = withGhosts<char>(K, {isTied_.begin(), isTied_.end()});
  const Rows rows = rowsOf(K);
  for (const LO i : a.coupledRows) {
    const auto isPartner = [&](LO j) {
      return isPenalty(a, i, j) && a.leads(a.part[i], a.part[j]);
    };
    double total = 0;
    bool mayFollow = !isTied_[i];
    rows.forEachNonzeroIn(i, [&](LO j, double aij) {
      if (isPartner(j)) total += pullOf(a, i, j, aij);
      mayFollow = mayFollow && follows[j] == 0;
    });
    if (!mayFollow || total <= share) continue;
    ties_.follows[i] = isInvolved_[i] = true;
    rows.forEachNonzeroIn(i, [&](LO j, double aij) {
      if (!isPartner(j)) return;
      ties_.weights.push_back({K.getColMap()->getGlobalElement(i),
                               K.getColMap()->getGlobalElement(j), pullOf(a, i, j, aij) / total});
    });
  }
}

void Followers::addWeights(const Matrix& A, const std::vector<bool>& isInCycle, GO gatherLimit,
                           Ties& ties) const {
  const MapPtr all = A.getRowMap();
  if (globalCount(*all->getComm(), isTied_) == 0) return;
  const Renumbering followers = Renumbering::select(all, isTied_);
  std::vector<bool> leads = usedColumns(A);
  for (size_t i = 0; i < leads.size(); ++i) leads[i] = leads[i] && isInCycle[i] && !ties.follows[i];
  const Renumbering leaders = Renumbering::select(all, leads);
  const MatrixPtr inner = renumbered(A, followers, followers);
  const MatrixPtr load = renumbered(A, followers, leaders, -1);
  const MatrixPtr W = transposed(*solveOnSupports(*inner, *transposed(*load)));

  // Each row is rescaled to be exact on the constants, unless its entries cancel.
  const Op inverse = directInverse(inner, gatherLimit);
  const std::vector<double> exact =
      valuesOf(product(inverse, vectorOf(followers.to, rowSumsOf(*load))));
  const std::vector<double> sums = rowSumsOf(*W);
  std::vector<double> sizes(sums.size());
  forEachEntry(*W, [&](LO i, LO, double w) { sizes[i] += std::abs(w); });
  const MatrixPtr rescaled = transformed(*W, [&](LO i, LO, double w) {
    return sums[i] > sizes[i] / 4 && exact[i] > 0 ? w * exact[i] / sums[i] : w;
  });
  for (const Entry& w : entriesOf(*renumbered(*rescaled, followers.undone(), leaders.undone()))) {
    ties.weights.push_back(w);
  }
}

}  // namespace TraceCap::detail
