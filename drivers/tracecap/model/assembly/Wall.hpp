// The law p = G d of a wall, for the jump d = epsilon u - v, as the rows N d - Z p = 0.
//
// The multiplier's basis functions are phi_i G / G_i, with G_i the mean of G around node i. So
// eliminating p gives exactly the Galerkin term (G d, w), however G jumps, and p_i = G_i d_i. At a
// node of a cell where G is infinite, this tends to phi_i on such cells and zero on the others.
#pragma once

#include "model/assembly/Coefficient.hpp"
#include "model/assembly/Space.hpp"

namespace TraceCap::model {

class Wall {
 public:
  /// Collective.
  /// \param Q         the multiplier's space; with a conductance it is W
  /// \param W         the jump's
  /// \param G         nothing for an exact constraint
  /// \param isFixedV  per owned unknown of W. A Dirichlet value replaces an exact constraint there
  Wall(Space Q, Space W, std::optional<Coefficient> G, const std::vector<double>& isFixedV);

  /// N
  const MatrixPtr& coupling() const { return N_; }
  /// -Z, with identity rows where p is zero.
  const MatrixPtr& ownBlock() const { return ownBlock_; }
  bool couplesNothing() const { return couplesNothing_; }

  /// Calls visit(cells, cell, the integral of p) for this rank's cells. Collective.
  void forEachExchange(const MultiVector& p,
                       const std::function<void(const Cells&, size_t, double)>& visit) const;
  const Mesh& mesh() const { return W_.mesh(); }

 private:
  /// G where it is finite, or else 0; and 1 where it is infinite, or else 0.
  Coefficient leakyPart() const;
  Coefficient exactPart() const;

  Space Q_;
  Space W_;
  std::optional<Coefficient> G_;
  /// Per owned unknown of Q: 1 / G_i where the wall leaks, or 0; and whether it is an exact
  /// constraint.
  std::vector<double> resistance_;
  std::vector<double> isExact_;
  /// Per owned unknown of W.
  std::vector<double> isReplaced_;
  MatrixPtr N_;
  MatrixPtr ownBlock_;
  bool couplesNothing_;
};

}  // namespace TraceCap::model
