// Column j of C solves M[I,I] c = B[I,j], where I starts as the rows of that column of B. This is
// exact for nodal, interpolated and averaged traces. Otherwise I grows by its neighbours until the
// residual outside it no longer matters. The owner of bulk unknown j does the work.
#include "methods/wcap/TraceCap_TraceRecovery.hpp"

#include <Teuchos_LAPACK.hpp>
#include <map>
#include <unordered_map>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"

namespace TraceCap::detail {
namespace {

using SparseVector = std::map<GO, double>;
using RowsById = std::unordered_map<GO, std::vector<std::pair<GO, double>>>;

/// Adds the rows of M that `wanted` names and `rows` lacks.
void fetchRows(const Matrix& M, const std::vector<GO>& wanted, RowsById& rows) {
  std::vector<GO> missing;
  for (const GO id : wanted) {
    if (rows.try_emplace(id).second) missing.push_back(id);
  }
  for (const Entry& entry : entriesOfRows(M, missing)) {
    rows[entry.row].emplace_back(entry.column, entry.value);
  }
}

/// Solves M[I,I] c = b, with I the ids of b.
SparseVector solveOnSupport(const RowsById& M, const SparseVector& b) {
  std::vector<GO> ids;
  std::vector<double> c;
  for (const auto& [id, value] : b) {
    ids.push_back(id);
    c.push_back(value);
  }
  const int n = static_cast<int>(ids.size());
  Dense block(n, n);
  for (int i = 0; i < n; ++i) {
    for (const auto& [id, value] : M.at(ids[i])) {
      const auto j = static_cast<int>(std::lower_bound(ids.begin(), ids.end(), id) - ids.begin());
      if (j < n && ids[j] == id) block(i, j) = value;
    }
  }
  int info = 0;  // M is known to be positive definite.
  Teuchos::LAPACK<int, double>().POSV('L', n, 1, block.values(), n, c.data(), n, &info);
  double largest = 0;
  for (const double value : c) largest = std::max(largest, std::abs(value));
  SparseVector solution;
  for (int i = 0; i < n; ++i) {
    if (std::abs(c[i]) > 1e-13 * largest) solution.emplace_hint(solution.end(), ids[i], c[i]);
  }
  return solution;
}

double squaredNorm(const SparseVector& x) {
  double sum = 0;
  for (const auto& [id, value] : x) sum += value * value;
  return sum;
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
  const Comm& comm = *M.getComm();
  const MapPtr bulk = system.B->getDomainMap();

  std::vector<Entry> entries = entriesOf(*system.B);
  std::vector<GO> columnIds;
  columnIds.reserve(entries.size());
  for (const Entry& entry : entries) columnIds.push_back(entry.column);
  std::map<GO, SparseVector> pending;
  for (const Entry& entry : sendTo(comm, ownersOf(*bulk, columnIds), entries)) {
    pending[entry.column][entry.row] = entry.value;
  }

  const double energyFactor = energyPerResidual(*system.A, M);
  RowsById rows;
  std::vector<Entry> C;
  bool isExact = true;
  constexpr int mostRings = 40;
  for (int ring = 0; onAnyRank(comm, !pending.empty()); ++ring) {
    std::vector<GO> wanted;
    for (const auto& [j, b] : pending) {
      for (const auto& [i, value] : b) wanted.push_back(i);
    }
    fetchRows(M, wanted, rows);
    for (auto column = pending.begin(); column != pending.end();) {
      auto& [j, b] = *column;
      const SparseVector c = solveOnSupport(rows, b);
      SparseVector residual = b;
      for (const auto& [k, ck] : c) {
        for (const auto& [i, value] : rows.at(k)) residual[i] -= value * ck;
      }
      const double error = squaredNorm(residual);
      const bool isRounding = error <= 1e-24 * squaredNorm(b);
      const double bulkEnergy = system.bulkDiagonal[bulk->getLocalElement(j)];
      if (isRounding || energyFactor * error <= 1e-3 * bulkEnergy || ring == mostRings) {
        isExact = isExact && isRounding;
        for (const auto& [i, value] : c) C.push_back({i, j, value});
        column = pending.erase(column);
      } else {
        for (const auto& [i, value] : residual) b.try_emplace(i, 0);
        ++column;
      }
    }
  }
  return {assemble(M.getRowMap(), bulk, std::move(C)), onAllRanks(comm, isExact)};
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
