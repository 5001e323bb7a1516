#include "geometry/TraceCap_Network.hpp"

#include <map>
#include <set>

#include "geometry/TraceCap_BoxTree.hpp"
#include "geometry/TraceCap_Facets.hpp"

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

double parameterOf(const Segment& s, const Point& x) {
  return std::clamp(dot(x - s.from, s.to - s.from) / dot(s.to - s.from, s.to - s.from), 0.0, 1.0);
}

Point pointAt(const Segment& s, double t) { return s.from + t * (s.to - s.from); }

/// Where two segments meet: ends of one that lie on the other, or else their crossing.
std::vector<Point> meetings(const Segment& a, const Segment& b, double tolerance) {
  const auto isOn = [&](const Segment& s, const Point& x) {
    return length(pointAt(s, parameterOf(s, x)) - x) <= tolerance;
  };
  std::vector<Point> points;
  for (const Point& end : {a.from, a.to, b.from, b.to}) {
    if (isOn(a, end) && isOn(b, end)) points.push_back(end);
  }
  const Frame plane({a.to - a.from, b.to - b.from, {}}, 2);
  if (points.empty() && plane.volume > 0) {
    const Point crossing = pointAt(a, dot(plane.dual[0], b.from - a.from));
    if (isOn(a, crossing) && isOn(b, crossing)) points.push_back(crossing);
  }
  return points;
}

/// For each segment its ends and meeting points, by their parameter along it.
std::vector<std::vector<std::pair<double, int>>> cutsOf(const std::vector<Segment>& segments,
                                                        double tolerance, VertexPool& pool) {
  std::vector<std::vector<std::pair<double, int>>> cuts;
  std::vector<Box> boxes;
  for (const Segment& s : segments) {
    const int from = pool.vertexAt(s.from);
    cuts.push_back({{0, from}, {1, pool.vertexAt(s.to)}});
    boxes.push_back(boundsOf({s.from, s.to}).padded(tolerance));
  }
  const BoxTree tree(boxes);
  double count = 0;
  for (size_t a = 0; a < segments.size(); ++a) {
    tree.forEachMeeting(boxes[a], [&](size_t b) {
      if (b <= a) return;
      for (const Point& point : meetings(segments[a], segments[b], tolerance)) {
        const int vertex = pool.vertexAt(point);
        for (const size_t s : {a, b}) {
          if (vertex == cuts[s][0].second || vertex == cuts[s][1].second) continue;
          cuts[s].emplace_back(parameterOf(segments[s], point), vertex);
          ++count;
        }
      }
    });
    require(count <= mostCells, "the network's segments cross more than ", mostCells, " times.");
  }
  for (auto& cut : cuts) std::sort(cut.begin(), cut.end());
  return cuts;
}

/// One region for each pair of group and radius.
class RegionPool {
 public:
  explicit RegionPool(Labels& labels) : labels_(labels) {}

  int regionOf(const Segment& segment) {
    const int group = groupOf(segment);
    const auto [region, isNew] =
        regions_.try_emplace({group, segment.radius}, static_cast<int>(labels_.regions.size()));
    if (isNew) {
      labels_.regions.push_back({std::vector<int>(group < 0 ? 0 : 1, group), segment.radius});
    }
    return region->second;
  }

 private:
  /// Negative for none.
  int groupOf(const Segment& segment) {
    if (segment.tag == Group::noTag && segment.name.empty()) return -1;
    const auto [group, isNew] =
        groups_.try_emplace({segment.tag, segment.name}, static_cast<int>(labels_.groups.size()));
    if (isNew) labels_.groups.push_back({1, segment.tag, segment.name});
    return group->second;
  }

  Labels& labels_;
  std::map<std::pair<int, double>, int> regions_;
  std::map<std::pair<Id, std::string>, int> groups_;
};

void addEnds(const std::vector<int>& roots, Mesh& mesh) {
  Cells ends = outerFacets(mesh, {}).front();
  if (!roots.empty()) {
    const int region = mesh.labels.extended(0, mesh.labels.groupIndex({0, Group::noTag, "root"}));
    std::set<int> remaining(roots.begin(), roots.end());
    for (size_t e = 0; e < ends.size(); ++e) {
      if (remaining.erase(ends[e][0]) > 0) ends.regions[e] = region;
    }
    for (const int root : remaining) ends.add(&root, region);
  }
  mesh.boundary = {ends};
}

}  // namespace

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
  mesh.labels.spaceDimension = network.dimension;
  VertexPool vertices(bounds.low, 2 * tolerance, mesh.points);
  RegionPool regions(mesh.labels);
  const auto cuts = cutsOf(segments, tolerance, vertices);
  std::vector<int> roots;
  for (const Point& root : network.roots) roots.push_back(vertices.vertexAt(root));

  Cells& lines = blockOf(mesh.cells, Shape::Line);
  std::set<std::pair<int, int>> pieces;
  for (size_t s = 0; s < segments.size(); ++s) {
    for (size_t k = 1; k < cuts[s].size(); ++k) {
      const int a = cuts[s][k - 1].second;
      const int b = cuts[s][k].second;
      if (a == b || !pieces.insert(std::minmax(a, b)).second) continue;
      const Segment piece{mesh.points[a], mesh.points[b]};
      const int count =
          std::max(1, static_cast<int>(std::ceil(length(piece.to - piece.from) / cellSize - 1e-6)));
      std::array<int, 2> line{a, a};
      for (int step = 1; step <= count; ++step) {
        line = {line[1], step == count ? b : static_cast<int>(mesh.points.size())};
        if (step < count) mesh.points.push_back(pointAt(piece, static_cast<double>(step) / count));
        lines.add(line.data(), regions.regionOf(segments[s]));
      }
    }
  }
  mesh.idLimit = static_cast<Id>(mesh.points.size());
  for (Id id = 0; id < mesh.idLimit; ++id) mesh.ids.push_back(id);
  mesh.owners.resize(mesh.points.size());
  addEnds(roots, mesh);
  labelSides(mesh, bounds);
  return submesh(mesh, mesh.cells, mesh.boundary);
}

}  // namespace TraceCap::model
