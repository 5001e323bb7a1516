// Lagrange elements of degree 1 and 2, with bases and quadrature from Intrepid2 and Shards.
#pragma once

#include "geometry/TraceCap_Mesh.hpp"

namespace TraceCap::model {

/// Of a quadratic tetrahedron.
constexpr int mostNodes = 10;

/// The nodes after the corners, each halfway between two corners: the edges in VTK's order, then
/// for a quadrilateral its diagonal.
const std::vector<std::array<int, 2>>& midpointsOf(Shape shape);

int nodeCount(Shape shape, int degree);

/// Basis functions and their reference gradients; entry q * nodes + i is function i at point q.
struct Tabulation {
  Tabulation(Shape shape, int degree, const std::vector<Point>& points);
  int nodes;
  std::vector<double> values;
  std::vector<Point> gradients;
};

struct Quadrature {
  /// Exact for polynomials up to `degree`.
  Quadrature(Shape shape, int degree);
  std::vector<Point> points;
  std::vector<double> weights;
};

/// A quadrature rule carried to one cell after another. Cells may lie in a space of higher
/// dimension, where gradients are the tangential ones.
class CellGeometry {
 public:
  CellGeometry(Shape shape, int quadratureDegree);

  void moveTo(const int* corners, const std::vector<Point>& points);

  const std::vector<Point>& referencePoints() const { return rule_.points; }
  int size() const { return static_cast<int>(rule_.weights.size()); }
  const Point& point(int q) const { return points_[q]; }
  double weight(int q) const { return rule_.weights[q] * frame(q).volume; }
  Point gradient(int q, const Point& reference) const {
    const auto& dual = frame(q).dual;
    return reference[0] * dual[0] + reference[1] * dual[1] + reference[2] * dual[2];
  }

 private:
  const Frame& frame(int q) const { return frames_[frames_.size() > 1 ? q : 0]; }

  Shape shape_;
  Quadrature rule_;
  Tabulation linear_;
  std::vector<Point> points_;
  /// One for a simplex, whose map is affine.
  std::vector<Frame> frames_;
};

}  // namespace TraceCap::model
