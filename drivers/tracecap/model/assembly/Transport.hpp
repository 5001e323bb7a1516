// What flows along the interface and through its wall. Like the fluxes, both count times epsilon.
#pragma once

#include "model/assembly/Wall.hpp"

namespace TraceCap::model {

/// All calls are collective. Values per cell are in the order of forEachOwnedCell().
class TransportMeter {
 public:
  /// \param meanOfSides  from the multiplier's space to V, where the bulk is cut; or null
  TransportMeter(Space V, Coefficient kappa1, Wall wall, MatrixPtr meanOfSides, double epsilon)
      : V_(std::move(V)),
        kappa1_(std::move(kappa1)),
        wall_(std::move(wall)),
        meanOfSides_(std::move(meanOfSides)),
        epsilon_(epsilon) {}

  /// The mean of -kappa_1 grad v.
  std::vector<Point> flows(const MultiVector& v) const;
  /// The integral of p, from the bulk into the interface.
  std::vector<double> exchanges(const MultiVector& p) const;
  /// At the nodes of V.
  MultiVector onInterface(const MultiVector& p) const;

 private:
  Space V_;
  Coefficient kappa1_;
  Wall wall_;
  MatrixPtr meanOfSides_;
  double epsilon_;
};

}  // namespace TraceCap::model
