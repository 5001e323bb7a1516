#include "model/assembly/Element.hpp"

#include <Intrepid2_DefaultCubatureFactory.hpp>
#include <Intrepid2_HGRAD_HEX_C1_FEM.hpp>
#include <Intrepid2_HGRAD_HEX_C2_FEM.hpp>
#include <Intrepid2_HGRAD_LINE_Cn_FEM.hpp>
#include <Intrepid2_HGRAD_QUAD_C1_FEM.hpp>
#include <Intrepid2_HGRAD_QUAD_C2_FEM.hpp>
#include <Intrepid2_HGRAD_TET_C1_FEM.hpp>
#include <Intrepid2_HGRAD_TET_C2_FEM.hpp>
#include <Intrepid2_HGRAD_TRI_C1_FEM.hpp>
#include <Intrepid2_HGRAD_TRI_C2_FEM.hpp>
#include <Shards_CellTopology.hpp>

namespace TraceCap::model {
namespace {

using Host = Kokkos::Device<Kokkos::DefaultHostExecutionSpace, Kokkos::HostSpace>;
using HostArray = Kokkos::DynRankView<double, Host>;
using Basis = Intrepid2::Basis<Host>;

shards::CellTopology topologyOf(Shape shape) {
  using namespace shards;
  return shape == Shape::Line            ? getCellTopologyData<Line<2>>()
         : shape == Shape::Triangle      ? getCellTopologyData<Triangle<3>>()
         : shape == Shape::Quadrilateral ? getCellTopologyData<Quadrilateral<4>>()
         : shape == Shape::Tetrahedron   ? getCellTopologyData<Tetrahedron<4>>()
                                         : getCellTopologyData<Hexahedron<8>>();
}

template <template <class...> class Linear, template <class...> class Quadratic>
std::unique_ptr<Basis> basisOfDegree(int degree) {
  if (degree == 1) return std::make_unique<Linear<Host, double, double>>();
  return std::make_unique<Quadratic<Host, double, double>>();
}

std::unique_ptr<Basis> basisOf(Shape shape, int degree) {
  using namespace Intrepid2;
  switch (shape) {
    case Shape::Triangle:
      return basisOfDegree<Basis_HGRAD_TRI_C1_FEM, Basis_HGRAD_TRI_C2_FEM>(degree);
    case Shape::Quadrilateral:
      return basisOfDegree<Basis_HGRAD_QUAD_C1_FEM, Basis_HGRAD_QUAD_C2_FEM>(degree);
    case Shape::Tetrahedron:
      return basisOfDegree<Basis_HGRAD_TET_C1_FEM, Basis_HGRAD_TET_C2_FEM>(degree);
    case Shape::Hexahedron:
      return basisOfDegree<Basis_HGRAD_HEX_C1_FEM, Basis_HGRAD_HEX_C2_FEM>(degree);
    default:
      return std::make_unique<Basis_HGRAD_LINE_Cn_FEM<Host>>(degree);
  }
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

/// The node at which a basis function is 1.
std::vector<int> nodesOf(const Basis& basis, Shape shape) {
  const int dimension = dimensionOf(shape);
  const HostArray at("nodes", basis.getCardinality(), dimension);
  const HostArray linear("corners", cornersOf(shape), basis.getCardinality());
  basis.getDofCoords(at);
  basisOf(shape, 1)->getValues(linear, at, Intrepid2::OPERATOR_VALUE);
  std::vector<int> nodes(basis.getCardinality());
  for (int node = 0; node < basis.getCardinality(); ++node) {
    const auto weights = weightsOfNode(shape, node);
    for (int f = 0; f < basis.getCardinality(); ++f) {
      double distance = 0;
      for (int k = 0; k < cornersOf(shape); ++k) distance += std::abs(linear(k, f) - weights[k]);
      if (distance < 1e-9) nodes[f] = node;
    }
  }
  return nodes;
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
    : nodes(nodeCount(shape, degree)), values(points.size() * nodes, 1), gradients(values.size()) {
  if (shape == Shape::Vertex || points.empty()) return;
  const int dimension = dimensionOf(shape);
  const HostArray at("points", points.size(), dimension);
  for (size_t q = 0; q < points.size(); ++q) {
    for (int k = 0; k < dimension; ++k) at(q, k) = points[q][k];
  }
  const std::unique_ptr<Basis> basis = basisOf(shape, degree);
  const HostArray value("values", nodes, points.size());
  const HostArray gradient("gradients", nodes, points.size(), dimension);
  basis->getValues(value, at, Intrepid2::OPERATOR_VALUE);
  basis->getValues(gradient, at, Intrepid2::OPERATOR_GRAD);

  const std::vector<int> nodeOf = nodesOf(*basis, shape);
  for (int f = 0; f < nodes; ++f) {
    const int node = nodeOf[f];
    for (size_t q = 0; q < points.size(); ++q) {
      values[q * nodes + node] = value(f, q);
      for (int k = 0; k < dimension; ++k) gradients[q * nodes + node][k] = gradient(f, q, k);
    }
  }
}

Quadrature::Quadrature(Shape shape, int degree) : points(1), weights{1} {
  if (shape == Shape::Vertex) return;
  const auto rule =
      Intrepid2::DefaultCubatureFactory::create<Host, double, double>(topologyOf(shape), degree);
  const HostArray at("points", rule->getNumPoints(), dimensionOf(shape));
  const HostArray weight("weights", rule->getNumPoints());
  rule->getCubature(at, weight);
  points.resize(rule->getNumPoints());
  weights.resize(points.size());
  for (size_t q = 0; q < points.size(); ++q) {
    weights[q] = weight(q);
    for (int k = 0; k < dimensionOf(shape); ++k) points[q][k] = at(q, k);
  }
  if (*std::min_element(weights.begin(), weights.end()) <= 0) *this = Quadrature(shape, degree + 1);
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
