#include "methods/schur/TraceCap_ExactSchurStrategy.hpp"

#include <Teuchos_LAPACK.hpp>

#include "core/TraceCap_Collective.hpp"
#include "methods/paper/TraceCap_Calibration.hpp"
#include "methods/paper/TraceCap_Structures.hpp"

namespace TraceCap::detail {
namespace {

/// S^-1 from a dense Cholesky factor on rank 0.
Op denseInverse(const Operator& S) {
  const MapPtr map = S.getRangeMap();
  const auto factor = std::make_shared<Dense>(denseOnRoot(S));
  onRoot(*map->getComm(), [&] {
    int info = 0;
    Teuchos::LAPACK<int, double>().POTRF('L', factor->numRows(), factor->values(), factor->stride(),
                                         &info);
    require(info == 0, "the Schur complement is not positive definite.\nLikely cause: more ",
            "multipliers than independent constraints, or a block that is not symmetric.");
  });
  return gatheredOperator(map, [factor](double* x) {
    const int n = factor->numRows();
    int info = 0;
    Teuchos::LAPACK<int, double>().POTRS('L', n, 1, factor->values(), n, x, n, &info);
  });
}

}  // namespace

void ExactSchurStrategy::declareKeys(Teuchos::ParameterList& keys) const {
  declarePaperKeys(keys, "Triangular");
  keys.set(bulkInverseKey, "Direct", keys.getEntry(bulkInverseKey).docString());
}

Strategy::Result ExactSchurStrategy::buildOn(const TraceSystem& system,
                                             const Teuchos::ParameterList& keys,
                                             Inverses& inverses) {
  constexpr GO mostMultipliers = 2'000;
  constexpr GO mostBulkUnknowns = 300'000;
  const GO multipliers = globalSize(*system.B->getRangeMap());
  const GO bulk = globalSize(*system.B->getDomainMap());
  require(multipliers <= mostMultipliers && bulk <= mostBulkUnknowns, "this reference method is ",
          "limited to ", mostMultipliers, " multipliers and ", mostBulkUnknowns,
          " bulk unknowns, and the system has ", multipliers, " and ", bulk,
          ".\nUse Q-cap, W-cap or Fractional, which form nothing dense.");
  system.requireAnchoredBulk();

  BlockInverses inverse;
  inverse.bulk = inverses.invert(bulkInverseKey, system.A_U(), system.hints);
  if (system.hasInterface()) {
    const MatrixPtr A =
        anchoredStiffness(system, schurComplement(system, inverse.bulk, Teuchos::null));
    inverse.interface = interfaceInverter(keys, inverses)(A, 1e-14);
  }
  inverse.multiplier = denseInverse(*schurComplement(system, inverse.bulk, inverse.interface));
  Result result = (isDiagonal(keys) ? blockDiagonal : blockTriangular)(system, inverse);
  result.directUnknowns = directUnknownsOf(system, keys, inverses, 0);
  return result;
}

}  // namespace TraceCap::detail
