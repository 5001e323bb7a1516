#include "methods/qcap/TraceCap_QCapStrategy.hpp"

#include "core/TraceCap_Require.hpp"
#include "methods/paper/TraceCap_Calibration.hpp"
#include "methods/paper/TraceCap_Structures.hpp"
#include "methods/qcap/TraceCap_BandSchur.hpp"

namespace TraceCap::detail {

void QCapStrategy::declareKeys(Teuchos::ParameterList& keys) const {
  declarePaperKeys(keys, "Triangular");
}

Strategy::Result QCapStrategy::buildOn(const TraceSystem& system,
                                       const Teuchos::ParameterList& keys, Inverses& inverses) {
  system.requirePencil();
  system.requireAnchoredBulk();
  const GO bulkSize = globalSize(*system.bulkMap());

  BlockInverses inverse;
  inverse.bulk = inverses.invert(bulkInverseKey, system.A_U(), system.hints);
  const Op bulkSchur = schurComplement(system, inverse.bulk, Teuchos::null);
  const MatrixPtr A = anchoredStiffness(system, bulkSchur);
  inverse.interface = interfaceInverter(keys, inverses)(A, SparsePencil::roughly);

  const auto weights = [&](const SparsePencil& pencil) -> SpectralFunction {
    if (hasPaperWeights(keys)) {
      const double given = keys.get<double>("Epsilon");
      const double epsilon = given != 0 ? given : system.epsilon();
      return inverseOfPowers({{epsilon * epsilon, -0.5}, {1, -1}});
    }
    if (!system.sharesSpace) {
      return reciprocal(measuredSymbol(schurComplement(system, inverse.bulk, inverse.interface),
                                       pencil, bulkSize));
    }
    // M A^-1 M is exactly H(-1), so only the bulk's share is measured.
    const SpectralFunction beta = measuredSymbol(bulkSchur, pencil, bulkSize);
    return [beta](double lambda) { return 1 / (beta(lambda) + 1 / lambda); };
  };
  inverse.multiplier = fractional_.build(system, system.sharesSpace ? diffusivePart(A) : system.A_Q,
                                         keys, inverses, weights);

  const int layers = keys.get<int>("Band Layers");
  require(layers >= 0 && layers <= 10, "\"Band Layers\" is ", layers, ". It must be from 0 to 10.");
  // The band's Schur complement is sure to be definite only for a bulk of M-matrix type.
  const BulkSolve band =
      bandSchurInverse(system, A, isDiagonal(keys) ? 0 : layers, gatherLimitOf(keys) / 2);
  if (!band.op.is_null()) {
    // Both terms hold the short waves, so the fractional one counts half.
    const auto times = [&](double factor, const Op& op) {
      return composed(
          {diagonalOperator(op->getRangeMap(), std::vector<double>(system.noise.size(), factor)),
           op});
    };
    inverse.multiplier = sumOf({times(-1, band.op), times(0.5, inverse.multiplier)});
  }
  Result result = (isDiagonal(keys) ? blockDiagonal : blockTriangular)(system, inverse);
  result.directUnknowns = directUnknownsOf(system, keys, inverses, band.bulkRows);
  return result;
}

}  // namespace TraceCap::detail
