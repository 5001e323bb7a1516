// GMRES that keeps each preconditioned vector, so that multigrid may work in floats:
//
//   z_k = P D^-1 v_k,      D A Z_k = V_k+1 H_k,      e = Z_k y.
//
// Belos has one too. It zeroes a whole basis beforehand, keeps Z in doubles and works on one vector
// at a time, which for a flow of a million unknowns costs more than the preconditioner.
#pragma once

#include "solver/TraceCap_ConstrainedCg.hpp"

namespace TraceCap::detail {

/// As Krylov::correct, with up to `length` vectors. Floats give way to doubles if it is slow.
Krylov::Pass flexibleGmres(const ScaledSystem& system, const Op& P, const Vector& r0,
                           const Krylov::Goal& goal, int length, const Krylov::Monitor& monitor,
                           Latitude& latitude);

}  // namespace TraceCap::detail
