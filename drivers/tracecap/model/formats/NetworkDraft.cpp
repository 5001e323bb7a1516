#include "model/formats/NetworkDraft.hpp"

#include "model/formats/Label.hpp"
#include "model/formats/TableText.hpp"

namespace TraceCap::model {

void NetworkDraft::setDimension(size_t dimension) {
  in_.require(network.dimension == 0 || network.dimension == static_cast<int>(dimension),
              "some points have 2 coordinates and others 3.");
  network.dimension = static_cast<int>(dimension);
}

void NetworkDraft::setReferenceSystem(const std::string& name) {
  // EPSG numbers its systems of degrees from 4000, and the later ones among the others.
  constexpr std::array laterSystems{6318, 6668, 7844, 7912, 9057};
  const size_t end = name.find_last_of("0123456789") + 1;
  const size_t start = end == 0 ? 0 : name.find_last_not_of("0123456789", end - 1) + 1;
  const double code = parseReal(name.substr(start, end - start)).value_or(0);
  const bool isCrs84 =
      code == 84 || code == 83 || (code == 27 && name.find("CRS") != std::string::npos);
  if (isCrs84 || (code >= 4000 && code < 5000) ||
      std::count(laterSystems.begin(), laterSystems.end(), code) > 0) {
    // Some systems from 4000 are projected, and tools write CRS84 by default.
    const Box box = network.bounds();
    network.isInDegrees =
        std::max(-box.low[1], box.high[1]) <= 90 && std::max(-box.low[0], box.high[0]) <= 360;
  } else if ((code >= 2000 && code < 3800) || code == 3857 || (code >= 20000 && code < 33000)) {
    network.isInDegrees = false;
  }
}

int NetworkDraft::regionOf(const std::string& id) {
  if (id.empty()) return 0;
  const double number = numberIn(id).value_or(-1);
  const bool isTag = number >= 0 && number < 1e15 && number == std::floor(number);
  const Group group{1, isTag ? static_cast<Id>(number) : Group::noTag, isTag ? "" : printable(id)};
  Labels& labels = network.labels;
  const auto [region, isNew] =
      regions_.try_emplace({group.tag, isTag ? "" : id}, static_cast<int>(labels.regions.size()));
  if (isNew) {
    labels.regions.push_back({{static_cast<int>(labels.groups.size())}});
    labels.groups.push_back(group);
  }
  return region->second;
}

int NetworkDraft::addNode(const Point& point) {
  nodes_.push_back(point);
  return network.nodeCount++;
}

void NetworkDraft::addEdge(int from, int to, int region, int record) {
  network.segments.push_back({nodes_[from], nodes_[to], 0, region, record, {from, to}});
  marks_.push_back(in_.mark());
}

void NetworkDraft::addPolyline(const std::vector<Point>& points, int region, int record) {
  in_.require(points.size() >= 2, "a line needs two points or more.");
  for (size_t k = 1; k < points.size(); ++k) {
    network.segments.push_back({points[k - 1], points[k], 0, region, record});
    marks_.push_back(in_.mark());
  }
}

void NetworkDraft::markRoot(int node) {
  Labels& labels = network.labels;
  if (rootRegion_ == 0) {
    rootRegion_ = labels.extended(0, labels.groupIndex({0, Group::noTag, "root"}));
  }
  network.markedNodes.emplace_back(node, rootRegion_);
}

void NetworkDraft::takeRadii(const DataColumn& column) {
  const auto& ofCells = network.data.ofCells;
  const bool isOfCells =
      std::any_of(ofCells.begin(), ofCells.end(), [&](auto& other) { return &other == &column; });
  require(column.doubt.empty(), column.doubt);
  const auto isSoma = [&](int node) { return !swcTypes.empty() && swcTypes[node] == 1; };
  const double share = Label(column.label).isDiameter() ? 0.25 : 0.5;
  for (size_t k = 0; k < network.segments.size(); ++k) {
    Network::Segment& s = network.segments[k];
    in_.blame(marks_[k]);
    std::array<int, 2> ends = s.nodes;
    // A soma's radius is that of a ball, and says nothing of the branches that leave it.
    if (isSoma(ends[0]) != isSoma(ends[1])) ends.fill(ends[isSoma(ends[0]) ? 1 : 0]);
    for (const int node : ends) {
      const double value = column.values[isOfCells ? s.record : node];
      if (std::isnan(value)) {
        in_.fail(excerpt(column.label), " is no number for the segment from ", s.from, ".");
      }
      in_.require(value >= 0 && value <= largestCoordinate, "the radius is ", value, ".");
      s.radius += share * value;
    }
  }
}

/// Graph libraries list each edge in both directions. Any other edges between two nodes are
/// parallel.
void NetworkDraft::dropReturnEdges() {
  std::map<std::tuple<int, int, double>, int> counts;
  for (const Network::Segment& s : network.segments) ++counts[{s.nodes[0], s.nodes[1], s.radius}];
  for (const auto& [edge, count] : counts) {
    const auto& [from, to, radius] = edge;
    const auto back = counts.find({to, from, radius});
    if (back == counts.end() || back->second != count || counts.size() <= 2) return;
  }
  auto& segments = network.segments;
  for (DataColumn& column : network.data.ofCells) {
    std::map<std::array<int, 2>, double> sums;
    for (const Network::Segment& s : segments) sums[s.nodes] += column.values[s.record];
    if (std::any_of(segments.begin(), segments.end(), [&](auto& s) {
          return std::islessgreater(sums[s.nodes], sums[{s.nodes[1], s.nodes[0]}]);
        })) {
      column.doubt =
          text(in_.name(), " lists every edge in both directions, with different values of ",
               excerpt(column.label),
               ".\nList each edge once, and parallel ones in the same direction.");
    }
  }
  segments.erase(std::remove_if(segments.begin(), segments.end(),
                                [](auto& s) { return s.nodes[0] > s.nodes[1]; }),
                 segments.end());
  network.notes.emplace_back("every edge is listed in both directions, and counts once.");
}

Network NetworkDraft::finish(const NetworkOptions& options) {
  require(!network.segments.empty() && network.bounds().diameter() > 0, in_.name(),
          " has no segment of any length.");
  require(options.radiusColumn == 0 || chosenRadius != nullptr,
          "--radius-column does not apply to ", in_.name(),
          ", whose data have names.\nCall one of them radius.");
  if (options.isInDegrees) network.isInDegrees = options.isInDegrees;
  if (network.isInDegrees == true) unit.metres = 1;
  const bool asksForRadii = options.radius || options.radiusScale || options.radiusColumn > 0;
  const DataColumn* column = chosenRadius != nullptr ? chosenRadius
                             : options.radius || network.dimension == 2
                                 ? nullptr
                                 : labelledRadius(network.data, in_.name());
  if (network.bounds().isFlat() &&
      (options.dimension == 2 ||
       (options.dimension == 0 && alwaysHasZ && !asksForRadii && column == nullptr))) {
    network.dimension = 2;
    for (Network::Segment& s : network.segments) s.from[2] = s.to[2] = 0;
  }
  if (network.dimension == 2) {
    require(!asksForRadii, in_.name(), " is a 2D network, and only a 3D one has radii.");
  } else if (column != nullptr) {
    takeRadii(*column);
    scaleRadii(network, column->label, unit, options.radiusScale);
  } else {
    require(!options.radiusScale, "--radius-scale would have no effect: ", in_.name(),
            " has no radii.");
    for (Network::Segment& s : network.segments) s.radius = options.radius.value_or(0);
  }
  if (network.isGraph) dropReturnEdges();
  return std::move(network);
}

}  // namespace TraceCap::model
