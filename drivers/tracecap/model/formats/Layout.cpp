#include "model/formats/Layout.hpp"

#include <map>
#include <set>

#include "model/formats/Label.hpp"
#include "model/formats/Wkt.hpp"

namespace TraceCap::model {
namespace {

constexpr int onlyPoint = -1;
constexpr int lastPoint = 1'000'000;

/// Removes the first of the words that the name holds.
bool eraseAny(std::string& name, const Words& words) {
  for (const std::string& word : words) {
    if (const size_t at = name.find(word); at != std::string::npos) {
      return name.erase(at, word.size()), true;
    }
  }
  return false;
}

/// Which point of a row "start", "2" or the like means.
std::optional<int> placeMeantBy(const std::string& name) {
  if (name.empty()) return onlyPoint;
  if (isAmong(name, {"start", "begin", "from", "source", "a", "s"})) return 0;
  if (isAmong(name, {"end", "stop", "to", "target", "b", "e"})) return lastPoint;
  const bool isNumber =
      name.size() < 7 && name.find_first_not_of("0123456789") == std::string::npos;
  return isNumber ? std::optional(std::stoi(name)) : std::nullopt;
}

/// Columns headed like "START_X", "x0", "pos_y" or "y end": per point, that of each axis.
std::map<int, std::multimap<int, size_t>> coordinatesIn(const Words& names) {
  std::map<int, std::multimap<int, size_t>> points;
  for (size_t k = 0; k < names.size(); ++k) {
    std::string name = names[k];
    eraseAny(name, {"coordinate", "coord", "position", "pos", "point", "pt", "node", "vertex"});
    if (eraseAny(name, {"easting"})) name += 'x';
    if (eraseAny(name, {"northing"})) name += 'y';
    if (name.empty()) continue;
    for (auto [axis, rest] : {std::pair(name.front(), name.substr(1)),
                              std::pair(name.back(), name.substr(0, name.size() - 1))}) {
      if (rest.size() > 1 && (rest[0] == 'p' || rest[0] == 'v')) rest.erase(0, 1);
      const std::optional<int> place = placeMeantBy(rest);
      if (axis < 'x' || axis > 'z' || !place) continue;
      points[*place].emplace(axis - 'x', k);
      break;
    }
  }
  return points;
}

/// Nothing unless each has x and y once, and z once or none has.
std::vector<std::vector<size_t>> wholePoints(
    const std::map<int, std::multimap<int, size_t>>& found) {
  std::vector<std::vector<size_t>> points;
  for (const auto& [place, axes] : found) {
    points.emplace_back();
    for (const auto& [axis, column] : axes) {
      if (axis != static_cast<int>(points.back().size())) return {};
      points.back().push_back(column);
    }
    if (axes.size() < 2 || axes.size() != points.front().size()) return {};
  }
  return points;
}

/// Headed like "node1id" and "node2id", or "source" and "target".
std::optional<std::array<size_t, 2>> nodeColumnsIn(const Words& names) {
  std::multimap<int, size_t> ends;
  for (size_t k = 0; k < names.size(); ++k) {
    std::string name = names[k];
    bool saysNode = eraseAny(name, {"endnodes", "node", "vertex", "point"});
    saysNode = eraseAny(name, {"index", "idx", "id"}) || saysNode;
    if (isAmong(name, {"n1", "v1", "u", "i", "n2", "v2", "v", "j"})) {
      ends.emplace(isAmong(name, {"n1", "v1", "u", "i"}) ? 0 : lastPoint, k);
    } else if (const auto place = placeMeantBy(name);
               place && !name.empty() && (saysNode || (name.size() > 1 && !numberIn(name)))) {
      ends.emplace(*place, k);
    }
  }
  // R calls any columns V1, V2, V3 and so on.
  if (isAmong("v3", names)) return {};
  if (ends.size() != 2 || ends.begin()->first == ends.rbegin()->first) return {};
  return std::array{ends.begin()->second, ends.rbegin()->second};
}

bool meansGeometry(const std::string& name) {
  return name.find("wkt") != std::string::npos || name.find("geom") != std::string::npos ||
         isAmong(name,
                 {"shape", "line", "lines", "polyline", "trace", "curve", "path", "coordinates"});
}

/// 0 for a column that is no id, and higher for a plainer one.
int likenessToId(const Label& label) {
  const std::string name = label.joined();
  if (isAmong(name, {"id", "fid", "fractureid"})) return 3;
  if (label.words.size() > 1 &&
      isAmong(label.words.back(), {"id", "fid", "no", "nr", "number", "name", "part"})) {
    return 2;
  }
  const bool endsInId = name.size() > 2 && name.substr(name.size() - 2) == "id";
  return isAmong(name.substr(0, name.size() - (endsInId ? 2 : 0)),
                 {"name",   "trace", "line",      "polyline", "branch", "curve",  "fracture",
                  "fault",  "root",  "segment",   "edge",     "node",   "vertex", "point",
                  "object", "index", "part",      "l1",       "l2",     "vessel", "fibre",
                  "fiber",  "joint", "lineament", "frac"})
             ? 1
             : 0;
}

}  // namespace

std::optional<Layout> layoutOf(const Words& heading, const Words& firstRow) {
  Layout layout;
  Words names;
  std::multimap<int, size_t> ids;
  for (const std::string& written : heading) {
    layout.isOpen = layout.isOpen || written.find("...") != std::string::npos ||
                    written.find("…") != std::string::npos;
    const Label label(written);
    if (isAmong(label.joined(), {"parent", "parentid", "pid"})) {
      layout.parent = names.size();
    } else if (const int likeness = likenessToId(label); likeness > 0) {
      ids.emplace(likeness, names.size());
    }
    names.push_back(label.joined());
  }
  for (auto id = ids.rbegin(); id != ids.rend(); ++id) layout.ids.push_back(id->second);

  auto numbered = coordinatesIn(names);
  // As in x, y, xend, yend, the first of two points may go without a mark.
  if (numbered.size() == 2 && numbered.count(onlyPoint) > 0 && numbered.rbegin()->first > 0 &&
      !wholePoints(numbered).empty()) {
    numbered[0] = numbered.extract(onlyPoint).mapped();
  }
  decltype(numbered) single;
  single.insert(numbered.extract(onlyPoint));
  const bool hasBrokenEnds =
      numbered.size() > 1 || (!numbered.empty() && numbered.begin()->second.size() > 1);
  const std::optional<size_t> wkt = wktColumnOf(firstRow);
  if (wkt && *wkt < names.size() && meansGeometry(names[*wkt])) {
    layout.kind = Layout::Kind::Wkt;
    layout.shape = {*wkt, *wkt};
  } else if (layout.points = wholePoints(numbered); layout.points.size() >= 2) {
    layout.kind = Layout::Kind::PointsInRow;
  } else if (layout.points = wholePoints(single); !layout.points.empty() && !hasBrokenEnds) {
    layout.kind = Layout::Kind::PointPerRow;
  } else if (const auto nodes = nodeColumnsIn(names)) {
    layout.kind = Layout::Kind::Edges;
    layout.shape = *nodes;
    layout.points.clear();
  } else {
    return {};
  }
  return layout;
}

std::optional<std::string> noteOnUnusedCoordinates(const Words& heading, const Layout& layout) {
  std::set<size_t> used;
  for (const auto& point : layout.points) used.insert(point.begin(), point.end());
  Words unused;
  for (size_t k = 0; k < heading.size() && !used.empty(); ++k) {
    const Label label(heading[k]);
    const bool mayBeZ = layout.points[0].size() == 2 && label.means({"elevation", "depth"});
    if (used.count(k) == 0 &&
        (mayBeZ || label.hasAny({"x", "y", "z", "xm", "ym", "xmid", "ymid", "midx", "midy"}))) {
      unused.push_back(printable(heading[k]));
    }
  }
  if (unused.empty()) return {};
  return detail::text("no coordinate was taken from ", detail::quotedList(unused),
                      ". To use a column as one, head it like the others.");
}

Words numberedHeading(size_t width, size_t dimension, bool hasId) {
  Words heading(hasId ? 1 : 0, "id");
  for (size_t k = 0; heading.size() < width || k % dimension > 0; ++k) {
    heading.push_back(detail::text("xyz"[k % dimension], k / dimension + 1));
  }
  return heading;
}

}  // namespace TraceCap::model
