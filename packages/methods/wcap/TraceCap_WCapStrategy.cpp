#include "methods/wcap/TraceCap_WCapStrategy.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Parameters.hpp"
#include "methods/paper/TraceCap_Calibration.hpp"
#include "methods/paper/TraceCap_Structures.hpp"
#include "methods/wcap/TraceCap_CoupledBulk.hpp"
#include "methods/wcap/TraceCap_TraceRecovery.hpp"

namespace TraceCap::detail {
namespace {

/// Eliminates v and p exactly, so that K^-1 is the only inexact step.
FieldAction factorized(const TraceSystem& system, const ScaledTrace& trace, const Op& invK,
                       const Op& invM) {
  const Op C = trace.isExact ? Op(trace.C) : composed({invM, system.B});
  const Op Ct = trace.isExact ? transposeOf(trace.C) : composed({transposeOf(system.B), invM});
  const auto solve = [=, A = system.A, load = Workspace(invK->getDomainMap())](
                         const TraceVectors& r, TraceVectors& x) {
    // z = M^-1 r_p
    const MultiVector z = product(invM, r.p);
    // u = K^-1 (r_u + C^T (r_v + A z))
    invK->apply(load.holding(r.u, 1, Ct, productPlus(A, z, r.v)), x.u);
    // v = C u - z
    x.v = productMinus(C, x.u, z);
    // p = M^-1 (A v - r_v)
    x.p = product(invM, productMinus(A, x.v, r.v));
  };
  return system.onUserFields(solve, Symmetry::General);
}

}  // namespace

void WCapStrategy::declareKeys(Teuchos::ParameterList& keys) const {
  declarePaperKeys(keys, "Factorized");
  declareAllowCg(keys, false);
}

Strategy::Result WCapStrategy::buildOn(const TraceSystem& system,
                                       const Teuchos::ParameterList& keys, Inverses& inverses) {
  require(system.sharesSpace, "the multiplier (", globalSize(*system.N->getRangeMap()),
          " free unknowns) must have the space of the interface field (",
          globalSize(*system.N->getDomainMap()), "), so that the block between them is a ",
          "symmetric mass matrix.\nFix v and p at the same unknowns; or, for a multiplier space ",
          "of its own, use Q-cap and supply \"Interface Stiffness\" and \"Interface Mass\".",
          orEmbedded);
  require(system.freeMotion.empty(), system.freeMotion,
          ": no Dirichlet condition holds it, and no ",
          "reaction term that survives rounding.\nFix it somewhere, or use the type \"Embedded\", ",
          "which solves such a system if its data balance.");
  if (system.hasSoftConstraint()) {
    notify(*system.B->getComm(),
           text("W-cap ignores the multiplier's diagonal block, which is large here, so it may ",
                "converge slowly or not at all.", orEmbedded));
  }
  const MatrixPtr& M = system.N;
  const ScaledTrace trace = scaledTraceOf(system);

  if (!isDiagonal(keys)) {
    const BulkSolve invK = invertCoupledBulk(system, system.A, trace.C, keys, inverses);
    Result result{factorized(system, trace, invK.op, invertMass(keys, M, 1e-16)), false,
                  allowsCg(keys)};
    result.directUnknowns = directUnknownsOf(system, keys, inverses, invK.bulkRows);
    return result;
  }

  const double given = keys.get<double>("Epsilon");
  const double ratio = given != 0 && system.epsilon() != 0 ? given / system.epsilon() : 1;
  const BulkSolve invK =
      invertCoupledBulk(system, scaled(system.A, ratio * ratio), trace.C, keys, inverses);
  BlockInverses inverse;
  inverse.bulk = invK.op;
  const MatrixPtr A =
      anchoredStiffness(system, schurComplement(system, inverse.bulk, Teuchos::null));
  const Op invM = invertMass(keys, M, fractionOf(keys, "Mass Tolerance"));
  inverse.interface = interfaceInverter(keys, inverses)(A, SparsePencil::roughly);
  inverse.multiplier = composed({invM, A, invM});
  Result result = blockDiagonal(system, inverse);
  result.directUnknowns = directUnknownsOf(system, keys, inverses, invK.bulkRows);
  return result;
}

}  // namespace TraceCap::detail
