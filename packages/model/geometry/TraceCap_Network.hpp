// Straight segments as a file gives them, and the curve mesh made of them.
#pragma once

#include "geometry/TraceCap_Mesh.hpp"

namespace TraceCap::model {

struct Network {
  struct Segment {
    Point from;
    Point to;
    /// Zero if the file gives none.
    double radius = 0;
    /// A fracture's number or an SWC type, which options may name.
    Id tag = Group::noTag;
    /// A fracture's id, if that is no number.
    std::string name = {};
  };

  int dimension = 2;
  std::vector<Segment> segments;
  /// They make the group "root" among the ends.
  std::vector<Point> roots;

  Box bounds() const;
  double largestRadius() const;
};

/// Joins the segments wherever they cross, touch or overlap, drops those of no length, and cuts
/// them into cells no longer than `cellSize`. Points closer than 1e-7 of the diameter are one.
Mesh networkMesh(const Network& network, double cellSize);

}  // namespace TraceCap::model
