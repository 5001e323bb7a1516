// Column j of C solves M[I,I] c = B[I,j], where I starts as the rows of that column of B. This is
// exact for nodal, interpolated and averaged traces. Otherwise I grows by its neighbours until the
// residual outside it no longer matters. The owner of bulk unknown j does the work.
#include "methods/wcap/TraceCap_TraceRecovery.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "inverse/TraceCap_SupportSolve.hpp"
#include "sparse/TraceCap_Renumbering.hpp"

namespace TraceCap::detail {
namespace {

std::vector<double> squaredRowNorms(const Matrix& matrix) {
  std::vector<double> sums(localSize(*matrix.getRowMap()));
  forEachEntry(matrix, [&](LO i, LO, double value) { sums[i] += value * value; });
  return sums;
}

/// max A_ii / M_ii^2: a residual r of M c = b leaves about this times |r|^2 in c's energy.
double energyPerResidual(const Matrix& A, const Matrix& M) {
  const std::vector<double> a = diagonalOf(A);
  const std::vector<double> m = diagonalOf(M);
  double largest = 0;
  for (size_t i = 0; i < a.size(); ++i) largest = std::max(largest, a[i] / (m[i] * m[i]));
  return globalMax(*A.getComm(), largest);
}

ScaledTrace recovered(const TraceSystem& system) {
  const Matrix& M = *system.N;
  const MapPtr nodes = M.getRowMap();
  const MapPtr bulk = system.B->getDomainMap();
  if (system.B->getGlobalNumEntries() == 0) return {system.B, true};
  const Renumbering inward = Renumbering::select(bulk, usedColumns(*system.B));
  const Renumbering outward = inward.undone();
  const MapPtr touched = inward.to;
  const double energyFactor = energyPerResidual(*system.A, M);

  // One row per column of B that is still to be settled.
  MatrixPtr Bt = transposed(*renumbered(*system.B, Renumbering::identity(nodes), inward));
  std::vector<Entry> C;
  bool isExact = true;
  constexpr int mostRings = 40;
  for (int ring = 0; Bt->getGlobalNumEntries() > 0; ++ring) {
    const MatrixPtr Ct = solveOnSupports(M, *Bt);
    std::vector<Entry> entries = entriesOf(*matrixProduct(*Ct, M));
    for (const Entry& b : entriesOf(*Bt)) entries.push_back({b.row, b.column, -b.value});
    const std::vector<double> errors = squaredRowNorms(*assemble(touched, nodes, entries));
    const std::vector<double> sizes = squaredRowNorms(*Bt);

    std::vector<bool> isSettled(errors.size());
    for (size_t j = 0; j < errors.size(); ++j) {
      const bool isRounding = errors[j] <= 1e-24 * sizes[j];
      const double bulkEnergy = system.bulkDiagonal[bulk->getLocalElement(outward.newIds[j])];
      isSettled[j] =
          isRounding || energyFactor * errors[j] <= 1e-3 * bulkEnergy || ring == mostRings;
      isExact = isExact && (isRounding || !isSettled[j]);
    }
    for (const Entry& c : entriesOf(*Ct)) {
      const LO j = touched->getLocalElement(c.row);
      if (isSettled[j]) C.push_back({c.column, outward.newIds[j], c.value});
    }
    // The others get stored zeros wherever their residual has reached.
    std::vector<Entry> wider;
    for (const Entry& c : entriesOf(*Ct)) entries.push_back(c);
    for (Entry& entry : entries) entry.value = 0;
    for (const auto& terms : {entriesOf(*Bt), entries}) {
      std::copy_if(terms.begin(), terms.end(), std::back_inserter(wider),
                   [&](const Entry& b) { return !isSettled[touched->getLocalElement(b.row)]; });
    }
    Bt = assemble(touched, nodes, std::move(wider));
  }
  return {assemble(nodes, bulk, std::move(C)), onAllRanks(*M.getComm(), isExact)};
}

/// epsilon T, with epsilon fitted to B = epsilon M T.
ScaledTrace fromSuppliedTrace(const TraceSystem& system) {
  const MapPtr bulk = system.B->getDomainMap();
  const Vector x = vectorOf(bulk, noiseFor(*bulk));
  Vector Bx = *product(system.B, x).getVector(0);
  const Vector MTx = *product(system.N, product(system.T, x)).getVector(0);
  const double epsilon = Bx.dot(MTx) / MTx.dot(MTx);
  const double size = Bx.norm2();
  Bx.update(-epsilon, MTx, 1);
  require(Bx.norm2() <= 1e-4 * size,
          "the supplied \"Trace Matrix\" T does not satisfy B = epsilon M T for any epsilon.\n",
          "Correct it, or leave it out: it is then recovered from the blocks.");
  return {scaled(system.T, epsilon), Bx.norm2() <= 1e-12 * size};
}

}  // namespace

ScaledTrace scaledTraceOf(const TraceSystem& system) {
  const ScopedTimer timer("WCap::recoverTrace");
  return system.T.is_null() ? recovered(system) : fromSuppliedTrace(system);
}

}  // namespace TraceCap::detail
