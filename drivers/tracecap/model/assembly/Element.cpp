#include "model/assembly/Element.hpp"

#include <boost/math/special_functions/legendre.hpp>
#include <utility>

namespace TraceCap::model {
namespace {

/// A function's value and its gradient.
struct Jet {
  double value;
  Point gradient;
};

Jet operator*(const Jet& f, const Jet& g) {
  return {f.value * g.value, f.value * g.gradient + g.value * f.gradient};
}

/// Of a simplex's basis function, the factor in one barycentric coordinate, which is `atNode` at
/// its node.
Jet factorIn(const Jet& lambda, double atNode, int degree) {
  Jet product{1, {}};
  for (int k = 0; k < std::lround(degree * atNode); ++k) {
    product =
        product * Jet{(degree * lambda.value - k) / (k + 1), degree / (k + 1.0) * lambda.gradient};
  }
  return product;
}

/// On the unit simplex, or on [-1, 1]^d as a product of lines.
Jet basisFunction(Shape shape, int degree, int node, const Point& x) {
  const std::array<double, mostCorners> weights = weightsOfNode(shape, node);
  Jet phi{1, {}};
  Jet rest{1, {}};
  for (int k = 0; k < dimensionOf(shape); ++k) {
    Point axis;
    axis[k] = 1;
    if (isSimplex(shape)) {
      phi = phi * factorIn({x[k], axis}, weights[k + 1], degree);
      rest = {rest.value - x[k], rest.gradient - axis};
      continue;
    }
    double at = 0;
    for (int corner = 0; corner < cornersOf(shape); ++corner) {
      at += weights[corner] * cubeCorner(corner)[k];
    }
    for (const double side : {-1, 1}) {
      phi = phi * factorIn({(1 + side * x[k]) / 2, side / 2 * axis}, (1 + side * at) / 2, degree);
    }
  }
  return isSimplex(shape) ? phi * factorIn(rest, weights[0], degree) : phi;
}

/// Gauss's points and weights on [-1, 1].
std::vector<std::pair<double, double>> gaussRule(int degree) {
  const int count = degree / 2 + 1;
  std::vector<std::pair<double, double>> rule;
  for (const double x : boost::math::legendre_p_zeros<double>(count)) {
    const double weight = 2 / ((1 - x * x) * std::pow(boost::math::legendre_p_prime(count, x), 2));
    rule.emplace_back(x, weight);
    if (x > 0) rule.emplace_back(-x, weight);
  }
  return rule;
}

std::vector<Face> findMidpoints(Shape shape) {
  if (shape == Shape::Line) return {{0, 1}};
  std::vector<Face> midpoints = facesOf(shape, 1);
  if (shape == Shape::Quadrilateral) midpoints.push_back({0, 1, 2, 3});
  if (shape == Shape::Hexahedron) {
    for (const Face& face : facesOf(shape, 2)) midpoints.push_back(face);
    midpoints.push_back({0, 1, 2, 3, 6, 7, 4, 5});
  }
  return midpoints;
}

}  // namespace

const std::vector<Face>& midpointsOf(Shape shape) {
  static const std::array all{
      findMidpoints(Shape::Vertex),      findMidpoints(Shape::Line),
      findMidpoints(Shape::Triangle),    findMidpoints(Shape::Quadrilateral),
      findMidpoints(Shape::Tetrahedron), findMidpoints(Shape::Hexahedron)};
  return all[static_cast<int>(shape)];
}

std::array<double, mostCorners> weightsOfNode(Shape shape, int node) {
  const Face corners =
      node < cornersOf(shape) ? Face{node} : midpointsOf(shape)[node - cornersOf(shape)];
  std::array<double, mostCorners> weights{};
  for (const int k : corners) weights[k] = 1.0 / static_cast<double>(corners.size());
  return weights;
}

int nodeCount(Shape shape, int degree) {
  return cornersOf(shape) + (degree == 2 ? static_cast<int>(midpointsOf(shape).size()) : 0);
}

Tabulation::Tabulation(Shape shape, int degree, const std::vector<Point>& points)
    : nodes(nodeCount(shape, degree)) {
  for (const Point& x : points) {
    for (int node = 0; node < nodes; ++node) {
      const Jet phi = basisFunction(shape, degree, node, x);
      values.push_back(phi.value);
      gradients.push_back(phi.gradient);
    }
  }
}

Quadrature::Quadrature(Shape shape, int degree) : points(1), weights{1} {
  const int d = dimensionOf(shape);
  if (isSimplex(shape) && degree <= 2 && d > 0) {
    // The centre, or a point between it and each corner.
    const int count = degree <= 1 ? 1 : d + 1;
    const double pull = degree <= 1 ? 0 : 1 / std::sqrt(d + 2.0);
    points.assign(count, {});
    weights.assign(count, 1 / std::tgamma(d + 1) / count);
    for (int q = 0; q < count; ++q) {
      for (int k = 0; k < d; ++k) points[q][k] = (1 - pull) / (d + 1) + (q == k + 1 ? pull : 0);
    }
    return;
  }
  // A product of lines. In a simplex each is as long as the earlier ones leave it.
  for (int k = 0; k < d; ++k) {
    const std::vector<Point> starts = std::exchange(points, {});
    const std::vector<double> shares = std::exchange(weights, {});
    for (const auto& [x, weight] : gaussRule(degree + (isSimplex(shape) ? d - 1 - k : 0))) {
      for (size_t q = 0; q < starts.size(); ++q) {
        const double half = isSimplex(shape) ? (1 - starts[q][0] - starts[q][1]) / 2 : 1;
        points.emplace_back(starts[q])[k] = isSimplex(shape) ? half * (1 + x) : x;
        weights.push_back(shares[q] * half * weight);
      }
    }
  }
}

CellGeometry::CellGeometry(Shape shape, int quadratureDegree)
    : shape_(shape),
      rule_(shape, quadratureDegree),
      linear_(shape, 1, rule_.points),
      points_(size()),
      frames_(isSimplex(shape) ? 1 : size(), Frame({}, 0)) {}

void CellGeometry::moveTo(const Mesh& mesh, const Cells& cells, size_t cell) {
  mesh_ = &mesh;
  cells_ = &cells;
  cell_ = cell;
  const int* corners = cells[cell];
  const std::vector<Point>& points = mesh.points;
  const Point& origin = points[corners[0]];
  for (size_t q = 0; q < points_.size(); ++q) {
    std::array<Point, 3> tangents;
    points_[q] = origin;
    // Differences keep the digits of a small cell that lies far from the origin.
    for (int i = 1; i < linear_.nodes; ++i) {
      const Point edge = points[corners[i]] - origin;
      points_[q] = points_[q] + linear_.values[q * linear_.nodes + i] * edge;
      for (int k = 0; k < 3 && q < frames_.size(); ++k) {
        tangents[k] = tangents[k] + linear_.gradients[q * linear_.nodes + i][k] * edge;
      }
    }
    if (q < frames_.size()) frames_[q] = Frame(tangents, dimensionOf(shape_));
  }
}

}  // namespace TraceCap::model
