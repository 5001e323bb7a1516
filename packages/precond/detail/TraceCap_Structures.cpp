#include "detail/TraceCap_Structures.hpp"

namespace TraceCap::detail {
namespace {

/// x = inverse (r + L y), for vectors of the bulk's size, without allocating.
class CorrectedBulkSolve {
 public:
  CorrectedBulkSolve(Op inverse, Op L)
      : inverse_(std::move(inverse)), L_(std::move(L)), load_(inverse_->getDomainMap()) {}

  void operator()(const MultiVector& r, double sign, const MultiVector& y, MultiVector& x) const {
    MultiVector& load = load_.like(r);
    load.assign(r);
    L_->apply(y, load, Teuchos::NO_TRANS, sign, 1);
    inverse_->apply(load, x);
  }

 private:
  Op inverse_;
  Op L_;
  Workspace load_;
};

TraceSolve diagonal(const BlockInverses& inverse) {
  return [inverse](const TraceVectors& r, TraceVectors& x) {
    inverse.bulk->apply(r.u, x.u);
    if (!inverse.interface.is_null()) x.v = product(inverse.interface, r.v);
    x.p = product(inverse.multiplier, r.p);
  };
}

/// Inverts the system's block upper triangle, with -S in the last corner.
TraceSolve triangular(const TraceSystem& system, const BlockInverses& inverse) {
  const CorrectedBulkSolve solveBulk(inverse.bulk, transposeOf(system.B));
  const Op Nt = system.hasInterface() ? transposeOf(system.N) : Teuchos::null;
  return [=](const TraceVectors& r, TraceVectors& x) {
    // p = -S^-1 r_p
    x.p = product(inverse.multiplier, r.p);
    x.p.scale(-1);
    // v = A^-1 (r_v + N^T p)
    if (!Nt.is_null()) x.v = product(inverse.interface, productPlus(Nt, x.p, r.v));
    // u = A_U^-1 (r_u - B^T p)
    solveBulk(r.u, -1, x.p, x.u);
  };
}

/// Eliminates v and p exactly, so that K^-1 is the only inexact step.
TraceSolve factorized(const TraceSystem& system, const BlockInverses& inverse) {
  const CorrectedBulkSolve solveK(inverse.bulk, inverse.Ct);
  return [solveK, A = system.A, invM = inverse.invM, C = inverse.C](const TraceVectors& r,
                                                                    TraceVectors& x) {
    // z = M^-1 r_p
    const MultiVector z = product(invM, r.p);
    // u = K^-1 (r_u + C^T (r_v + A z))
    solveK(r.u, 1, productPlus(A, z, r.v), x.u);
    // v = C u - z
    x.v = productMinus(C, x.u, z);
    // p = M^-1 (A v - r_v)
    x.p = product(invM, productMinus(A, x.v, r.v));
  };
}

}  // namespace

TraceSolve combine(Structure structure, const TraceSystem& system, const BlockInverses& inverses) {
  switch (structure) {
    case Structure::Triangular:
      return triangular(system, inverses);
    case Structure::Factorized:
      return factorized(system, inverses);
    case Structure::Diagonal:
      break;
  }
  return diagonal(inverses);
}

}  // namespace TraceCap::detail
