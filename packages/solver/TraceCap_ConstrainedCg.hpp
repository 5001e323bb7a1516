// Conjugate gradients for a saddle-point system, with a preconditioner that satisfies the
// constraints exactly. After one application of it the residual lies where both are positive
// definite, and stays there. That spares GMRES's basis and orthogonalisation.
#pragma once

#include "solver/TraceCap_Krylov.hpp"

namespace TraceCap::detail {

/// As Krylov::correct, for a system that its rows' weights make symmetric. It stops early, for
/// GMRES to take over, at any sign that the system is not definite, or that rounding has left the
/// constraints.
Krylov::Pass constrainedCg(const ScaledSystem& system, const Op& P, const Vector& r0,
                           const Krylov::Goal& goal, const Krylov::Monitor& monitor);

}  // namespace TraceCap::detail
