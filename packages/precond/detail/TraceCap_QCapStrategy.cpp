#include "detail/TraceCap_QCapStrategy.hpp"

#include "detail/TraceCap_Band.hpp"
#include "detail/TraceCap_Calibration.hpp"

namespace TraceCap::detail {

BlockInverses QCapStrategy::inverses(const TraceSystem& system, const Toolbox& tools) const {
  const Settings& settings = tools.settings();
  system.requirePencil();
  system.requireAnchoredBulk();
  const GO bulkSize = globalSize(*system.A_U->getRowMap());

  BlockInverses inverse;
  inverse.bulk = tools.invertBulk(system.A_U, system.hints);
  const Op bulkSchur = schurComplement(system, inverse.bulk, Teuchos::null);
  const MatrixPtr A = anchoredStiffness(system, bulkSchur);
  inverse.interface = tools.interfaceInverter()(A, SparsePencil::roughly);

  const auto weights = [&](const SparsePencil& pencil) -> SpectralFunction {
    if (settings.weights == Weights::Paper) {
      const double epsilon = settings.epsilon != 0 ? settings.epsilon : system.epsilon();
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
  inverse.multiplier =
      tools.fractionalInverse(system, system.sharesSpace ? diffusivePart(A) : system.A_Q, weights);

  const Op band =
      bandSchurInverse(system, *A, settings.bandLayers, settings.fractional.gatherLimit / 2);
  if (!band.is_null()) {
    // Both terms hold the short waves, so the fractional one counts half.
    const Op half =
        diagonalOperator(band->getRangeMap(), std::vector<double>(system.noise.size(), 0.5));
    inverse.multiplier = sumOf({band, composed({half, inverse.multiplier})});
  }
  return inverse;
}

}  // namespace TraceCap::detail
