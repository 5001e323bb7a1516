// A mesh cannot see a circle much smaller than its cells, of width h. So u is averaged over the
// radius R' = max(R, 1.5 h), and the ring of bulk between R and R' becomes a part of the wall:
//
//   1 / G' = 1 / G + epsilon^2 ln(R' / R) / (2 pi kappa).
#pragma once

#include "model/assembly/Coefficient.hpp"
#include "model/assembly/Space.hpp"

namespace TraceCap::model {

/// The circles around this rank's cells of a network with radii.
class VesselCircles {
 public:
  /// Collective.
  /// \param kappa   the bulk's
  /// \param widens  whether R' may exceed R
  VesselCircles(const Mesh& vessels, const Space& bulk, const Coefficient& kappa, bool widens);

  /// R' per cell.
  const std::vector<double>& radii() const { return radii_; }
  /// G', where nothing stands for an exact constraint.
  std::optional<Coefficient> withRings(const std::optional<Coefficient>& G, double epsilon) const;
  /// If the circles were not widened, but many should have been.
  const std::optional<std::string>& note() const { return note_; }

 private:
  std::vector<double> radii_;
  std::vector<double> ringResistances_;
  bool hasRings_ = false;
  std::optional<std::string> note_;
};

}  // namespace TraceCap::model
