// The inverse of W-cap's bulk block,
//
//   K = A_U + C^T A C.
//
// Where the interface is stiffer than the bulk, multigrid alone does badly, and fails if the trace
// interpolates or averages. A cycle V is then wrapped in solves S on the unknowns that C touches:
//
//   I - K^-1 K ~ (I - S K) (I - V K) (I - S K).
//
// S leaves V only the Schur complement of K on the other unknowns. That hardly changes if each row
// of C is collapsed onto its largest entry, which gives V a matrix that suits it.
#pragma once

#include "detail/TraceCap_Toolbox.hpp"

namespace TraceCap::detail {

Op invertCoupledBulk(const TraceSystem& system, const MatrixPtr& C, const Toolbox& tools);

}  // namespace TraceCap::detail
