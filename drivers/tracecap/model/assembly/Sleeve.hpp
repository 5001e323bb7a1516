// A mesh that a network ignores cannot resolve u next to it, and an exact tie there passes far too
// much. So that sleeve of the bulk, with its resistance r, becomes a part of the wall:
//
//   1 / G' = 1 / G + epsilon^2 r.
//
// Around a vessel of radius R, in cells of width h, u is averaged over the radius R' = max(R, 1.5
// h), and r = ln(R' / R) / (2 pi kappa). Along a fracture r = h / (8 kappa): about what the
// elements cut off the kink of u, wherever in a cell it lies.
#pragma once

#include "model/assembly/Coefficient.hpp"
#include "model/assembly/Space.hpp"

namespace TraceCap::model {

/// For this rank's cells of a network in 2D, or of one with radii in 3D.
class Sleeve {
 public:
  /// Collective.
  /// \param kappa  the bulk's
  Sleeve(const Mesh& network, const Space& bulk, const Coefficient& kappa);

  /// R' per cell; in 3D.
  const std::vector<double>& radii() const { return radii_; }
  /// G', where nothing stands for an exact constraint.
  std::optional<Coefficient> inSeriesWith(const std::optional<Coefficient>& G,
                                          double epsilon) const;

 private:
  std::vector<double> radii_;
  std::vector<double> resistances_;
  bool resists_;
};

/// The weights of the mean over R', since flow takes the side of a vessel that conducts.
/// Collective.
std::vector<double> conductivitiesAt(const std::vector<Point>& points, const Space& bulk,
                                     const Coefficient& kappa);

/// R per cell.
std::vector<double> radiiOf(const Mesh& vessels);

}  // namespace TraceCap::model
