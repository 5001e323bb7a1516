// Conjugate gradients for a saddle-point system, with a preconditioner that satisfies the
// constraints exactly. After one application of it the residual lies where both are positive
// definite, and stays there. That spares GMRES's basis and orthogonalisation.
//
// It is the flexible kind, so multigrid may work in floats for as long as they do no harm.
#pragma once

#include "solver/TraceCap_Krylov.hpp"

namespace TraceCap::detail {

/// What the multigrid in a preconditioner may do. It only ever falls.
enum class Latitude { Doubles, Floats, OwnSteps };

/// As Krylov::correct, for a system that its rows' weights make symmetric. It stops early, for
/// GMRES to take over, at any sign that the system is not definite, or that rounding has left the
/// constraints. A multigrid that takes its own steps gains only the digits that floats allow, and
/// leaves the latitude at that.
Krylov::Pass constrainedCg(const ScaledSystem& system, const Op& P, const Vector& r0,
                           const Krylov::Goal& goal, const Krylov::Monitor& monitor,
                           Latitude& latitude);

/// z = P r, in floats if that is allowed.
void precondition(const Op& P, const Vector& r, Vector& z, Latitude latitude);

}  // namespace TraceCap::detail
