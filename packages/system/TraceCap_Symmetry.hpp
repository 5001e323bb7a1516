// Weights for single rows, with w_i a_ij = w_j a_ji.
#pragma once

#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {

/// The one test of a system's symmetry: every row of W A x - A^T W x is small, for a generic x.
bool isSymmetricOnceWeighted(const Anatomy& anatomy);

/// The pairs of entries a_ij and a_ji. The weights that they give are per local column.
class RowLinks {
 public:
  explicit RowLinks(const Anatomy& anatomy);

  /// Those that hold along a spanning forest of strong links: exact, if any are.
  std::vector<double> weightsAlongTree() const;
  /// Uniform advection has exact ones too, but exponential ones, which would hide the rows
  /// downstream.
  bool arePlausible(const std::vector<double>& weights) const;
  /// Positive ones that undo a rough scaling of the rows and leave advection alone. They are all 1
  /// unless they remove most of the asymmetry.
  std::vector<double> localWeights() const;

 private:
  struct Link {
    LO i;
    LO j;
    /// a_ij / a_ji, and |a_ij a_ji / (a_ii a_jj)|
    double ratio;
    double strength;
  };

  const Anatomy& anatomy_;
  std::vector<Link> links_;
  /// Per local column.
  std::vector<double> strongest_;
};

}  // namespace TraceCap::detail
