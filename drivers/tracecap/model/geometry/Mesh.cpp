#include "model/geometry/Mesh.hpp"

#include <map>

namespace TraceCap::model {
namespace {

constexpr int unused = -1;

/// Keeps the vertices that the cells use, those for which comesFirst holds before the others.
template <class ComesFirst>
Mesh compacted(const Mesh& mesh, std::vector<Cells> cells, const std::vector<Cells>& boundary,
               ComesFirst comesFirst) {
  std::vector<bool> isUsed(mesh.points.size());
  for (const Cells& block : cells) {
    for (const int vertex : block.vertices) isUsed[vertex] = true;
  }
  Mesh result{dimensionOf(cells.front().shape),
              {},
              {},
              mesh.idLimit,
              {},
              {},
              {},
              mesh.labels,
              mesh.data,
              mesh.uncutLimit};
  std::vector<int> index(mesh.points.size(), unused);
  for (const bool first : {true, false}) {
    for (size_t v = 0; v < index.size(); ++v) {
      if (!isUsed[v] || comesFirst(v) != first) continue;
      index[v] = static_cast<int>(result.points.size());
      result.points.push_back(mesh.points[v]);
      result.ids.push_back(mesh.ids[v]);
      result.owners.push_back(mesh.owners[v]);
    }
  }
  result.cells = std::move(cells);
  result.boundary = cellsWhere(boundary, [&](const Cells& block, size_t c) {
    return std::all_of(block[c], block[c] + cornersOf(block.shape),
                       [&](int v) { return isUsed[v]; });
  });
  for (auto* blocks : {&result.cells, &result.boundary}) {
    for (Cells& block : *blocks) {
      for (int& vertex : block.vertices) vertex = index[vertex];
    }
  }
  return result;
}

}  // namespace

Cells& blockOf(std::vector<Cells>& blocks, Shape shape) {
  for (Cells& block : blocks) {
    if (block.shape == shape) return block;
  }
  return blocks.emplace_back(Cells{shape, {}, {}});
}

size_t cellCount(const std::vector<Cells>& blocks) {
  size_t count = 0;
  for (const Cells& block : blocks) count += block.size();
  return count;
}

int Labels::groupIndex(const Group& group) {
  const auto known = std::find_if(groups.begin(), groups.end(), [&](const Group& other) {
    return other.dimension == group.dimension && other.tag == group.tag &&
           (group.tag != Group::noTag || other.name == group.name);
  });
  if (known != groups.end()) return static_cast<int>(known - groups.begin());
  groups.push_back(group);
  return static_cast<int>(groups.size()) - 1;
}

int Labels::extended(int region, int group) {
  Region wider = regions[region];
  if (std::count(wider.groups.begin(), wider.groups.end(), group) > 0) return region;
  wider.groups.push_back(group);
  const auto known = std::find_if(regions.begin(), regions.end(), [&](const Region& other) {
    return other.groups == wider.groups;
  });
  if (known != regions.end()) return static_cast<int>(known - regions.begin());
  regions.push_back(wider);
  return static_cast<int>(regions.size()) - 1;
}

GroupFinder::GroupFinder(const Labels& labels, int dimension) {
  const std::string up = labels.spaceDimension == 3 ? "z" : "y";
  std::map<std::string, std::string> sides{
      {"xmin", "left"}, {"xmax", "right"}, {up + "min", "bottom"}, {up + "max", "top"}};
  sides.insert({{"ymin", "front"}, {"ymax", "back"}});
  std::unordered_map<std::string, std::vector<int>> byNumber;
  std::unordered_map<std::string, std::vector<int>> bySide;
  for (int g = 0; g < static_cast<int>(labels.groups.size()); ++g) {
    const Group& group = labels.groups[g];
    if (group.dimension != dimension) continue;
    if (!group.name.empty()) groups_[group.name].push_back(g);
    if (group.tag != Group::noTag) {
      byNumber[std::to_string(group.tag)].push_back(g);
    } else if (sides.count(group.name) > 0) {
      bySide[sides[group.name]].push_back(g);
    }
  }
  groups_.merge(byNumber);
  groups_.merge(bySide);
}

const std::vector<int>& GroupFinder::operator()(const std::string& name) const {
  static const std::vector<int> none;
  const auto found = groups_.find(name);
  return found == groups_.end() ? none : found->second;
}

std::vector<bool> Labels::regionsIn(const std::vector<int>& named) const {
  std::vector<bool> isInside;
  for (const Region& region : regions) {
    isInside.push_back(std::find_first_of(region.groups.begin(), region.groups.end(), named.begin(),
                                          named.end()) != region.groups.end());
  }
  return isInside;
}

std::string Labels::listing(int dimension) const {
  constexpr int mostListed = 40;
  std::string list;
  int count = 0;
  for (const Group& group : groups) {
    if (group.dimension != dimension || ++count > mostListed) continue;
    list += list.empty() ? "" : ", ";
    list += group.name.empty()          ? group.label()
            : group.tag == Group::noTag ? text('"', group.name, '"')
                                        : text('"', group.name, "\" (", group.tag, ")");
  }
  if (count > mostListed) list += text(" and ", count - mostListed, " more");
  return list.empty() ? "none" : list;
}

Box boundsOf(const std::vector<Point>& points) {
  Box box;
  for (const Point& point : points) box.include(point);
  return box;
}

Mesh partOf(Mesh mesh, int rank) {
  const auto isMine = [&](size_t vertex) { return mesh.owners[vertex] == rank; };
  if (std::count(mesh.owners.begin(), mesh.owners.end(), rank) ==
      static_cast<std::ptrdiff_t>(mesh.owners.size())) {
    return mesh;
  }
  const auto touchesMine = [&](const Cells& block, size_t c) {
    return std::any_of(block[c], block[c] + cornersOf(block.shape), isMine);
  };
  return compacted(mesh, cellsWhere(mesh.cells, touchesMine),
                   cellsWhere(mesh.boundary, touchesMine), isMine);
}

Mesh submesh(const Mesh& mesh, std::vector<Cells> cells, const std::vector<Cells>& boundary) {
  return compacted(mesh, std::move(cells), boundary, [](size_t) { return true; });
}

void labelSides(Mesh& mesh, const Box& box) {
  for (int axis = 0; axis < 3; ++axis) {
    const double width = box.high[axis] - box.low[axis];
    if (width <= 1e-9 * box.diameter()) continue;
    // In a thin box, the first layer of cells must not pass for the side.
    const double tolerance = std::min(1e-9 * box.diameter(), 1e-6 * width);
    for (const bool isHigh : {false, true}) {
      const double level = isHigh ? box.high[axis] : box.low[axis];
      const auto isOnSide = [&](int v) {
        return std::abs(mesh.points[v][axis] - level) <= tolerance;
      };
      const int side = mesh.labels.groupIndex(
          {mesh.dimension - 1, Group::noTag, text("xyz"[axis], isHigh ? "max" : "min")});
      // A part that misses this side must still number the regions as the other ranks do.
      std::map<int, int> widened{{0, mesh.labels.extended(0, side)}};
      for (Cells& facets : mesh.boundary) {
        for (size_t f = 0; f < facets.size(); ++f) {
          if (!std::all_of(facets[f], facets[f] + cornersOf(facets.shape), isOnSide)) continue;
          const auto [region, isNew] = widened.try_emplace(facets.regions[f]);
          if (isNew) region->second = mesh.labels.extended(facets.regions[f], side);
          facets.regions[f] = region->second;
        }
      }
    }
  }
}

}  // namespace TraceCap::model
