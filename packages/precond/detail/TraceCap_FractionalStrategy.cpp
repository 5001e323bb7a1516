#include "detail/TraceCap_FractionalStrategy.hpp"

#include "detail/TraceCap_Calibration.hpp"

namespace TraceCap::detail {

BlockInverses FractionalStrategy::inverses(const TraceSystem& system, const Toolbox& tools) const {
  const Settings& settings = tools.settings();
  system.requirePencil();
  system.requireAnchoredBulk();
  const GO bulkSize = globalSize(*system.A_U->getRowMap());

  BlockInverses inverse;
  inverse.bulk = tools.invertBulk(system.A_U, system.hints);
  const auto weights = [&](const SparsePencil& pencil) {
    if (!settings.norm.empty()) return inverseOfPowers(settings.norm);
    if (settings.weights == Weights::Paper) return inverseOfPowers({{1, -0.5}});
    return reciprocal(
        measuredSymbol(schurComplement(system, inverse.bulk, Teuchos::null), pencil, bulkSize));
  };
  inverse.multiplier = tools.fractionalInverse(system, system.A_Q, weights);
  return inverse;
}

}  // namespace TraceCap::detail
