#include "detail/TraceCap_WCapStrategy.hpp"

#include "detail/TraceCap_Calibration.hpp"
#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_Components.hpp"
#include "detail/TraceCap_CoupledBulk.hpp"
#include "detail/TraceCap_TraceRecovery.hpp"

namespace TraceCap::detail {

BlockInverses WCapStrategy::inverses(const TraceSystem& system, const Toolbox& tools) const {
  const Settings& settings = tools.settings();
  require(system.sharesSpace, "the multiplier (", globalSize(*system.N->getRangeMap()),
          " free unknowns) must have the space of the interface field (",
          globalSize(*system.N->getDomainMap()), "), so that the block between them is a ",
          "symmetric mass matrix.\nFix v and p at the same unknowns; or, for a multiplier space ",
          "of its own, use Q-cap and supply \"Interface Stiffness\" and \"Interface Mass\".");
  require(!annihilatesConstants(*system.A) || !annihilatesConstants(*system.A_U), noAnchorAnywhere);
  if (system.hasSoftConstraint()) {
    notify(*system.B->getComm(),
           "W-cap ignores the multiplier's diagonal block, which is large here, so it may converge "
           "slowly or not at all. Q-cap with calibrated weights measures that block.");
  }
  const MatrixPtr& M = system.N;
  const ScaledTrace trace = scaledTraceOf(system);

  BlockInverses inverse;
  inverse.bulk = invertCoupledBulk(system, trace.C, tools);

  if (settings.structure == Structure::Factorized) {
    inverse.invM = tools.invertMass(M, 1e-16);
    inverse.C = trace.isExact ? Op(trace.C) : composed({inverse.invM, system.B});
    inverse.Ct =
        trace.isExact ? transposeOf(trace.C) : composed({transposeOf(system.B), inverse.invM});
    return inverse;
  }
  const MatrixPtr A =
      anchoredStiffness(system, schurComplement(system, inverse.bulk, Teuchos::null));
  const Op invM = tools.invertMass(M, settings.massTolerance);
  inverse.interface = tools.interfaceInverter()(A, SparsePencil::roughly);
  inverse.multiplier = composed({invM, A, invM});
  return inverse;
}

}  // namespace TraceCap::detail
