#include "methods/qcap/TraceCap_QCapStrategy.hpp"

#include "core/TraceCap_Require.hpp"
#include "methods/common/TraceCap_Calibration.hpp"
#include "methods/common/TraceCap_Structures.hpp"
#include "methods/qcap/TraceCap_BandSchur.hpp"

namespace TraceCap::detail {

void QCapStrategy::declareKeys(Teuchos::ParameterList& keys) const {
  declarePaperKeys(keys, "Triangular");
}

Strategy::Result QCapStrategy::build(const System& blocks, const Teuchos::ParameterList& keys,
                                     Inverses& inverses) {
  const TraceSystem system(blocks, {3});
  system.requirePencil();
  system.requireAnchoredBulk();
  const GO bulkSize = globalSize(*system.A_U->getRowMap());

  BlockInverses inverse;
  inverse.bulk = inverses.invert(bulkInverseKey, system.A_U, system.hints);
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
  const Op band =
      bandSchurInverse(system, A, isDiagonal(keys) ? 0 : layers, gatherLimitOf(keys) / 2);
  if (!band.is_null()) {
    // Both terms hold the short waves, so the fractional one counts half.
    const Op half =
        diagonalOperator(band->getRangeMap(), std::vector<double>(system.noise.size(), 0.5));
    inverse.multiplier = sumOf({band, composed({half, inverse.multiplier})});
  }
  return (isDiagonal(keys) ? blockDiagonal : blockTriangular)(system, inverse);
}

}  // namespace TraceCap::detail
