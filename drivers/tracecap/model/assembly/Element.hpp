// Lagrange elements of degree 1 and 2. Intrepid2 has them too, but conda's Trilinos lacks it.
#pragma once

#include "model/assembly/Formula.hpp"

namespace TraceCap::model {

/// Of a quadratic hexahedron.
constexpr int mostNodes = 27;

/// The nodes after the corners, in VTK's order, each in the middle of some corners. Of n of those,
/// the kth lies opposite the (k + n/2)th.
const std::vector<Face>& midpointsOf(Shape shape);

/// Of a cell's corners, in the linear interpolation to one of its nodes.
std::array<double, mostCorners> weightsOfNode(Shape shape, int node);

int nodeCount(Shape shape, int degree);

/// Basis functions and their reference gradients; entry q * nodes + i is function i at point q.
struct Tabulation {
  Tabulation(Shape shape, int degree, const std::vector<Point>& points);

  /// At point q, of the function that has at[unknowns[i]] at node i.
  template <class Unknowns>
  Point gradientOf(const std::vector<double>& at, const Unknowns& unknowns, int q) const {
    Point sum;
    for (int i = 0; i < nodes; ++i) sum = sum + at[unknowns[i]] * gradients[q * nodes + i];
    return sum;
  }

  int nodes;
  std::vector<double> values;
  std::vector<Point> gradients;
};

struct Quadrature {
  /// Exact for polynomials up to `degree`. The weights are positive, or a coefficient that jumps
  /// inside a cell could make the matrix indefinite.
  Quadrature(Shape shape, int degree);
  std::vector<Point> points;
  std::vector<double> weights;
};

/// A quadrature rule carried to one cell after another. Cells may lie in a space of higher
/// dimension, where gradients are the tangential ones.
class CellGeometry {
 public:
  CellGeometry(Shape shape, int quadratureDegree);

  void moveTo(const Mesh& mesh, const Cells& cells, size_t cell);

  const std::vector<Point>& referencePoints() const { return rule_.points; }
  int size() const { return static_cast<int>(rule_.weights.size()); }
  const Point& point(int q) const { return points_[q]; }
  Site site(int q) const {
    return {*mesh_, *cells_, cell_, points_[q], &linear_.values[q * linear_.nodes]};
  }
  double weight(int q) const { return rule_.weights[q] * frame(q).volume; }
  Point gradient(int q, const Point& reference) const {
    const auto& dual = frame(q).dual;
    return reference[0] * dual[0] + reference[1] * dual[1] + reference[2] * dual[2];
  }
  /// The part of a vector that lies along the cell.
  Point tangential(int q, const Point& vector) const {
    const auto& tangent = frame(q).tangents;
    return gradient(q, {dot(tangent[0], vector), dot(tangent[1], vector), dot(tangent[2], vector)});
  }

 private:
  const Frame& frame(int q) const { return frames_[frames_.size() > 1 ? q : 0]; }

  Shape shape_;
  Quadrature rule_;
  Tabulation linear_;
  std::vector<Point> points_;
  /// One for a simplex, whose map is affine.
  std::vector<Frame> frames_;
  const Mesh* mesh_ = nullptr;
  const Cells* cells_ = nullptr;
  size_t cell_ = 0;
};

}  // namespace TraceCap::model
