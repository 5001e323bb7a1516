// The step that Embedded adds for a flow. With velocities u, fluxes f and potentials p,
//
//   [ A  0  B^T ] [u]   [r_u]
//   [ 0  M  E^T ] [f] = [r_f],      C = Z + E diag(M)^-1 E^T,
//   [ B  E  -Z  ] [p]   [r_p]
//
// it solves for one after the other. V is a multigrid cycle, and S is Embedded's own step, on u and
// on whatever is tied to it:
//
//   u = S r_u
//   g = B u + E diag(M)^-1 r_f - r_p
//   z = V(C + B W B^T) g,      p = z + V(C + Q) (g - C z)
//   f = M^-1 (r_f - E^T p)
//
// W is a local permeability, from how far a uniform force drives u. It covers short time steps,
// channels and obstacles. Q is the diagonal of the viscous Schur complement. On a wall between the
// two flows it is a Robin coefficient, with which S sees the wall as a compliant tie. Without a
// velocity p = V(C) g, and a second cycle takes out what divergence f has left.
#pragma once

#include "sparse/TraceCap_Selection.hpp"
#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {

/// Approximately inverts a scalar matrix.
using Invert = std::function<Op(const MatrixPtr& A, const Hints& hints)>;

/// All calls are collective.
class Potentials {
 public:
  explicit Potentials(const Anatomy& anatomy);

  /// Per row: what S is to take for a wall's compliance; 0 elsewhere.
  std::vector<double> compliances() const;
  /// The whole preconditioner, for one column.
  /// \param S  null if there is nothing but fluxes and potentials
  Op around(const Op& S, const Invert& invert) const;

 private:
  /// Per row, the diagonal of W.
  std::vector<double> permeability(const Op& S) const;
  /// From g to p.
  Op schurInverse(const MatrixPtr& B, const Op& S, const Invert& invert) const;

  const Anatomy& anatomy_;
  Selection fluxes_;
  Selection potentials_;
  /// Per local column: what gives the potentials one unit and their rows the signs above, and the
  /// fluxes a diagonal of 1.
  std::vector<double> rowFactors_;
  std::vector<double> columnFactors_;
  // NOLINTBEGIN(readability-identifier-naming): these are the symbols of the equations.
  MatrixPtr E_;
  /// diag(M)^-1 E^T
  MatrixPtr DinvEt_;
  MatrixPtr Z_;
  MatrixPtr C_;
  std::vector<double> Q_;
  // NOLINTEND(readability-identifier-naming)
};

}  // namespace TraceCap::detail
