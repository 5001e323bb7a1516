#include "methods/paper/TraceCap_Structures.hpp"

namespace TraceCap::detail {

Strategy::Result blockDiagonal(const TraceSystem& system, const BlockInverses& inverse) {
  const auto solve = [inverse](const TraceVectors& r, TraceVectors& x) {
    inverse.bulk->apply(r.u, x.u);
    if (!inverse.interface.is_null()) x.v = product(inverse.interface, r.v);
    x.p = product(inverse.multiplier, r.p);
  };
  return {system.onUserFields(solve, Symmetry::Symmetric), true};
}

Strategy::Result blockTriangular(const TraceSystem& system, const BlockInverses& inverse) {
  const Op Bt = transposeOf(system.B);
  const Op Nt = system.hasInterface() ? transposeOf(system.N) : Teuchos::null;
  const Workspace load(Bt->getRangeMap());
  const auto solve = [=](const TraceVectors& r, TraceVectors& x) {
    // p = -S^-1 r_p
    x.p = product(inverse.multiplier, r.p);
    x.p.scale(-1);
    // v = A^-1 (r_v + N^T p)
    if (!Nt.is_null()) x.v = product(inverse.interface, productPlus(Nt, x.p, r.v));
    // u = A_U^-1 (r_u - B^T p)
    inverse.bulk->apply(load.holding(r.u, -1, Bt, x.p), x.u);
  };
  return {system.onUserFields(solve, Symmetry::General), false};
}

}  // namespace TraceCap::detail
