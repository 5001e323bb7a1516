// The inverse of W-cap's bulk block,
//
//   K = A_U + C^T A C.
//
// Where the interface is stiffer than the bulk, multigrid alone does badly, and fails if the trace
// interpolates or averages. The unknowns that C touches then form a Band around the cycle. The
// cycle sees only the Schur complement of K on the others. That hardly changes if each row of C is
// collapsed onto its largest entry, which gives multigrid a matrix that suits it.
#pragma once

#include "methods/paper/TraceCap_Interface.hpp"

namespace TraceCap::detail {

BulkSolve invertCoupledBulk(const TraceSystem& system, const MatrixPtr& A, const MatrixPtr& C,
                            const Teuchos::ParameterList& keys, Inverses& inverses);

}  // namespace TraceCap::detail
