#include "methods/wcap/TraceCap_CoupledBulk.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "inverse/TraceCap_Band.hpp"
#include "inverse/TraceCap_BandSolver.hpp"

namespace TraceCap::detail {
namespace {

/// Each row of C as the single entry `epsilon`, in the column of its largest.
MatrixPtr collapsed(const Matrix& C, double epsilon) {
  std::vector<Entry> largest = largestInEachRow(C);
  for (Entry& entry : largest) entry.value = epsilon;
  return assemble(C.getRowMap(), C.getDomainMap(), largest);
}

bool isStifferThanBulk(const TraceSystem& system, const Matrix& increment) {
  bool isStiffer = false;
  forEachEntry(increment, [&](LO i, LO j, double a) {
    isStiffer = isStiffer || (i == j && a > system.bulkDiagonal[i]);
  });
  return onAnyRank(*increment.getComm(), isStiffer);
}

}  // namespace

Op invertCoupledBulk(const TraceSystem& system, const MatrixPtr& A, const MatrixPtr& C,
                     const Teuchos::ParameterList& keys, Inverses& inverses) {
  const MapPtr bulk = C->getDomainMap();
  const MapPtr interface = C->getRowMap();
  const std::vector<bool> isTouched = usedColumns(*C);
  const auto invertSumWith = [&](const Matrix& increment) {
    const MatrixPtr K = [&] {
      const ScopedTimer timer("WCap::formK");
      return matrixSum(*system.A_U, 1, increment);
    }();
    return inverses.invert(bulkInverseKey, K, system.hints);
  };
  if (inverses.isExact(bulkInverseKey)) return invertSumWith(*galerkinProduct(*A, *C));

  // The rows of a thick vessel's C are long, and C^T A C would be all but dense. It then stays a
  // product, as the Schur complement of [A_U 0 C^T; 0 A -I; C -I 0].
  const bool isFormed = meanSquaredRowLength(*C) < 40 * 40;
  const MatrixPtr increment = isFormed ? galerkinProduct(*A, *C) : Teuchos::null;
  if (isFormed && !isStifferThanBulk(system, *increment)) return invertSumWith(*increment);

  const bool isNodal = C->getGlobalMaxNumRowEntries() == 1;
  const Op V = invertSumWith(
      *galerkinProduct(*diffusivePart(A), isNodal ? *C : *collapsed(*C, system.epsilon())));

  const ScopedTimer timer("WCap::localSolver");
  std::vector<Term> terms{{0, 0, system.A_U}};
  std::vector<Selection> fields{{bulk, isTouched}};
  std::vector<bool> isConstraint(std::count(isTouched.begin(), isTouched.end(), true));
  if (isFormed) {
    terms.push_back({0, 0, increment});
  } else {
    const size_t n = localSize(*interface);
    const MatrixPtr minusI = diagonalMatrix(interface, std::vector<double>(n, -1));
    terms.insert(terms.end(),
                 {{0, 2, transposed(*C)}, {1, 1, A}, {1, 2, minusI}, {2, 0, C}, {2, 1, minusI}});
    fields.resize(3, {interface, std::vector<bool>(n, true)});
    isConstraint.insert(isConstraint.end(), n, false);
    isConstraint.insert(isConstraint.end(), n, true);
  }
  const Band band(terms, fields);
  const Op S = bandSolver(band.matrix(), isConstraint, gatherLimitOf(keys));
  const auto onBulk = [V](const Fields& r, Fields& x) {
    V->apply(r[0], x[0]);
    for (size_t k = 1; k < x.size(); ++k) x[k].putScalar(0);
  };
  const FieldAction solve = band.around(onBulk, S);
  return columnByColumn(linearOperator(
      bulk, [solve, interface, count = fields.size()](const MultiVector& b, MultiVector& x) {
        Fields r{b};
        Fields e{x};
        for (size_t k = 1; k < count; ++k) {
          r.emplace_back(interface, 1);
          e.emplace_back(interface, 1);
        }
        solve(r, e);
      }));
}

}  // namespace TraceCap::detail
