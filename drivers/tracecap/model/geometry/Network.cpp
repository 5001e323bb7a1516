#include "model/geometry/Network.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <map>
#include <set>

#include "model/geometry/Facets.hpp"
#include "model/geometry/Meetings.hpp"

namespace TraceCap::model {
namespace {

using Segment = Network::Segment;
constexpr double mostCells = 5e6;

/// Gives points within the tolerance of each other the same vertex.
class VertexPool {
 public:
  VertexPool(const Point& origin, double tolerance, std::vector<Point>& points)
      : origin_(origin), tolerance_(tolerance), points_(points) {}

  int vertexAt(const Point& point) {
    const Point pad(tolerance_, tolerance_, tolerance_);
    const Bin low = binOf(point - pad);
    const Bin high = binOf(point + pad);
    for (int corner = 0; corner < 8; ++corner) {
      Bin bin = low;
      for (int k = 0; k < 3; ++k) bin[k] = (corner >> k & 1) != 0 ? high[k] : low[k];
      if (corner > 0 && bin == low) continue;
      const auto [first, last] = bins_.equal_range(bin);
      for (auto known = first; known != last; ++known) {
        if (length(points_[known->second] - point) <= tolerance_) return known->second;
      }
    }
    points_.push_back(point);
    return bins_.emplace(binOf(point), static_cast<int>(points_.size()) - 1)->second;
  }

 private:
  using Bin = std::array<Id, 3>;
  Bin binOf(const Point& point) const {
    Bin bin{};
    for (int k = 0; k < 3; ++k) bin[k] = std::llround((point[k] - origin_[k]) / (16 * tolerance_));
    return bin;
  }

  Point origin_;
  double tolerance_;
  std::vector<Point>& points_;
  std::multimap<Bin, int> bins_;
};

/// For each segment its vertices, by their parameter along it.
using Stations = std::vector<std::vector<std::pair<double, int>>>;

Stations stationsByPlace(const std::vector<Segment>& segments, const Point& origin,
                         double tolerance, std::vector<Point>& points) {
  VertexPool pool(origin, 2 * tolerance, points);
  Stations stations;
  for (const Segment& s : segments) {
    const int from = pool.vertexAt(s.from);
    stations.push_back({{0, from}, {1, pool.vertexAt(s.to)}});
  }
  for (const auto& [a, b, point] : meetingsOf(segments, tolerance)) {
    const int vertex = pool.vertexAt(point);
    for (const int s : {a, b}) {
      auto& on = stations[s];
      if (vertex == on[0].second || vertex == on[1].second || vertex == on.back().second) continue;
      on.emplace_back(segments[s].parameterOf(point), vertex);
    }
  }
  for (auto& on : stations) std::sort(on.begin(), on.end());
  return stations;
}

/// The nodes of a graph, where a segment of no length makes its two into one.
class NodeVertices {
 public:
  NodeVertices(const Network& network, double shortest)
      : sets_(network.nodeCount), vertices_(network.nodeCount, noRecord) {
    for (const Segment& s : network.segments) {
      if (!network.isGraph || length(s.to - s.from) > shortest) continue;
      sets_.union_set<size_t>(s.nodes[0], s.nodes[1]);
    }
  }

  /// noRecord until it is set.
  int& operator[](size_t node) { return vertices_[sets_.find_set(node)]; }

  Stations stations(const std::vector<Segment>& segments, std::vector<Point>& points) {
    Stations all;
    for (const Segment& s : segments) {
      all.emplace_back();
      for (const int end : {0, 1}) {
        int& vertex = (*this)[s.nodes[end]];
        if (vertex == noRecord) {
          vertex = static_cast<int>(points.size());
          points.push_back(end == 0 ? s.from : s.to);
        }
        all.back().emplace_back(end, vertex);
      }
    }
    return all;
  }

 private:
  boost::disjoint_sets_with_storage<> sets_;
  std::vector<int> vertices_;
};

/// Each cell's record is the number of its segment. Of pieces that overlap, the first stays, unless
/// they are edges of a graph or vessels of different radii.
void addLines(const std::vector<Segment>& segments, const Stations& stations, bool isGraph,
              double cellSize, Mesh& mesh) {
  Cells& lines = blockOf(mesh.cells, Shape::Line);
  std::map<std::pair<int, int>, std::set<double>> radiiBetween;
  for (size_t s = 0; s < segments.size(); ++s) {
    for (size_t k = 1; k < stations[s].size(); ++k) {
      const int a = stations[s][k - 1].second;
      const int b = stations[s][k].second;
      const Segment piece{mesh.points[a], mesh.points[b]};
      std::set<double>& radii = radiiBetween[std::minmax(a, b)];
      // A node of its own tells a parallel piece from the first.
      const int fewest = radii.empty() ? 1 : 2;
      if (piece.from == piece.to || !(radii.insert(segments[s].radius).second || isGraph)) continue;
      const int count = std::max(
          fewest, static_cast<int>(std::ceil(length(piece.to - piece.from) / cellSize - 1e-6)));
      std::array<int, 2> line{a, a};
      for (int step = 1; step <= count; ++step) {
        line = {line[1], step == count ? b : static_cast<int>(mesh.points.size())};
        if (step < count) mesh.points.push_back(piece.at(static_cast<double>(step) / count));
        lines.add(line.data(), segments[s].region, static_cast<int>(s));
      }
    }
  }
  require(lines.size() > 0, "the network has no segment of any length.");
}

MeshData dataOn(const Mesh& mesh, const std::vector<Segment>& segments, const Network& network) {
  MeshData data;
  if (network.largestRadius() > 0) {
    data.ofCells.push_back({radiusLabel, {}});
    for (const Segment& s : segments) data.ofCells.back().values.push_back(s.radius);
  }
  for (const auto& [label, values, doubt] : network.data.ofCells) {
    data.ofCells.push_back({label, {}, doubt});
    for (const Segment& s : segments) data.ofCells.back().values.push_back(values[s.record]);
  }
  const Cells& lines = mesh.cells.front();
  for (const DataColumn& column : network.data.ofVertices) {
    std::vector<double> values(mesh.points.size(), NAN);
    for (size_t k = 0; k < lines.vertices.size(); ++k) {
      const Segment& s = segments[lines.record(k / 2)];
      const int v = lines.vertices[k];
      if (std::isnan(values[v])) {
        values[v] = Network::interpolated(column, s, s.parameterOf(mesh.points[v]));
      }
    }
    data.ofVertices.push_back({column.label, std::move(values), column.doubt});
  }
  return data;
}

/// The vertices whose pieces, however many, all lead to one other.
std::vector<int> tipsOf(const Stations& stations) {
  std::map<int, std::set<int>> neighbours;
  for (const auto& on : stations) {
    for (size_t k = 1; k < on.size(); ++k) {
      if (on[k].second == on[k - 1].second) continue;
      neighbours[on[k].second].insert(on[k - 1].second);
      neighbours[on[k - 1].second].insert(on[k].second);
    }
  }
  std::vector<int> tips;
  for (const auto& [vertex, others] : neighbours) {
    if (others.size() == 1) tips.push_back(vertex);
  }
  return tips;
}

/// A marked node or a tip is an end even where it joins several cells.
void addEnds(const Network& network, const Stations& stations, NodeVertices& vertices, Mesh& mesh) {
  std::map<int, int> marked;
  for (const auto& [node, region] : network.markedNodes) marked.emplace(vertices[node], region);
  for (const int tip : tipsOf(stations)) marked.emplace(tip, 0);
  Cells ends = outerFacets(mesh, {}).front();
  for (size_t e = 0; e < ends.size(); ++e) {
    if (const auto mark = marked.extract(ends[e][0])) ends.regions[e] = mark.mapped();
  }
  const Cells& lines = mesh.cells.front();
  for (size_t k = 0; k < lines.vertices.size(); ++k) {
    if (const auto mark = marked.extract(lines.vertices[k])) {
      ends.add(&mark.key(), mark.mapped(), lines.record(k / 2));
    }
  }
  mesh.boundary = {ends};
}

}  // namespace

double Network::interpolated(const DataColumn& column, const Segment& segment, double t) {
  // A value that the file gives only at the ends of the network must survive there.
  const double from = column.values[segment.nodes[0]];
  const double to = column.values[segment.nodes[1]];
  return t < 1e-9 ? from : t > 1 - 1e-9 ? to : from + t * (to - from);
}

Box Network::bounds() const {
  Box box;
  for (const Segment& segment : segments) {
    box.include(segment.from);
    box.include(segment.to);
  }
  return box;
}

double Network::largestRadius() const {
  double largest = 0;
  for (const Segment& segment : segments) largest = std::max(largest, segment.radius);
  return largest;
}

Mesh networkMesh(const Network& network, double cellSize) {
  const Box bounds = network.bounds();
  const double tolerance = 1e-7 * bounds.diameter();
  std::vector<Segment> segments;
  double cells = 0;
  for (const Segment& segment : network.segments) {
    if (!(length(segment.to - segment.from) > 2 * tolerance)) continue;
    segments.push_back(segment);
    cells += std::ceil(length(segment.to - segment.from) / cellSize);
  }
  require(!segments.empty() && tolerance > 1e-100, "the network has no segment of any length.");
  require(cells <= mostCells, "cut to the bulk's cell size ", cellSize, ", the network has ", cells,
          " cells; the limit is ", mostCells, ".\nCheck that both use the same unit of length.");

  Mesh mesh;
  mesh.dimension = 1;
  mesh.labels = network.labels;
  mesh.labels.spaceDimension = network.dimension;
  NodeVertices vertices(network, 2 * tolerance);
  const Stations stations = network.isGraph
                                ? vertices.stations(segments, mesh.points)
                                : stationsByPlace(segments, bounds.low, tolerance, mesh.points);
  addLines(segments, stations, network.isGraph, cellSize, mesh);
  mesh.data = std::make_shared<MeshData>(dataOn(mesh, segments, network));
  mesh.idLimit = static_cast<Id>(mesh.points.size());
  for (Id id = 0; id < mesh.idLimit; ++id) mesh.ids.push_back(id);
  mesh.owners.resize(mesh.points.size());
  addEnds(network, stations, vertices, mesh);
  labelSides(mesh, bounds);
  return submesh(mesh, mesh.cells, mesh.boundary);
}

}  // namespace TraceCap::model
