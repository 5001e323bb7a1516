#include "model/formats/Layout.hpp"

#include <map>
#include <regex>

#include "model/formats/Label.hpp"
#include "model/formats/Wkt.hpp"

namespace TraceCap::model {
namespace {

/// std::regex needs stack for each letter.
constexpr size_t longestName = 60;
constexpr int onlyPoint = -1;
constexpr int lastPoint = 1'000'000;

/// Which point of a row a word or a number means.
const std::string placePattern =
    "(?:(start|begin|from|source|[as])|(end|stop|to|target|[be])|[pv]?(\\d{1,6}))?";

/// The groups of `placePattern` begin at `first`.
int placeIn(const std::smatch& match, int first) {
  return match[first].matched       ? 0
         : match[first + 1].matched ? lastPoint
         : match[first + 2].matched ? std::stoi(match[first + 2])
                                    : onlyPoint;
}

/// Columns headed like "START_X", "x0", "pos_y" or "y end": per point, that of each axis.
std::map<int, std::multimap<int, size_t>> coordinatesIn(const Words& names, bool areDegrees) {
  static const std::regex filler("coordinate|coord|position|pos|point|pt|node|vertex");
  static const std::array<std::regex, 2> patterns{
      std::regex(placePattern + "(?:(x|easting)|(y|northing)|z)" + placePattern),
      std::regex(placePattern + "(?:(longitude|long|lon|lng)|(latitude|lat)|z)" + placePattern)};
  std::map<int, std::multimap<int, size_t>> points;
  for (size_t k = 0; k < names.size(); ++k) {
    const std::string name = std::regex_replace(names[k], filler, "");
    std::smatch match;
    if (!std::regex_match(name, match, patterns[areDegrees ? 1 : 0])) continue;
    points[std::max(placeIn(match, 1), placeIn(match, 6))].emplace(match[4].matched   ? 0
                                                                   : match[5].matched ? 1
                                                                                      : 2,
                                                                   k);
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
  static const std::regex filler("endnodes|node|vertex|point|index|idx|id");
  static const std::regex end(
      "(start|begin|from|source|u|i)|(end|stop|to|target|v|j)|[nv]?(\\d|a|b)");
  std::multimap<int, size_t> ends;
  for (size_t k = 0; k < names.size(); ++k) {
    const std::string name = std::regex_replace(names[k], filler, "");
    std::smatch match;
    if (!std::regex_match(name, match, end) || (match[3].matched && names[k].size() == 1)) continue;
    ends.emplace(match[1].matched ? 0 : match[2].matched ? lastPoint : name.back(), k);
  }
  if (ends.size() != 2 || ends.begin()->first == ends.rbegin()->first) return {};
  return std::array{ends.begin()->second, ends.rbegin()->second};
}

bool meansGeometry(const std::string& name) {
  static const std::regex geometry(
      ".*(wkt|geom).*|shape|lines?|polyline|trace|curve|path|coordinates");
  return std::regex_match(name, geometry);
}

/// 0 for a column that is no id, and higher for a plainer one.
int likenessToId(const Label& label) {
  static const std::regex thing(
      "(name|trace|line|polyline|branch|curve|frac|fracture|fault|joint|lineament|root|segment|"
      "edge|"
      "node|vertex|point|object|index|part|l1|l2|vessel|fibre|fiber)(id)?");
  const std::string name = label.joined().substr(0, longestName);
  if (isAmong(name, {"id", "fid", "fractureid"})) return 3;
  const bool endsInId =
      label.words.size() > 1 &&
      isAmong(label.words.back(), {"id", "fid", "no", "nr", "number", "name", "part"});
  return endsInId ? 2 : std::regex_match(name, thing) ? 1 : 0;
}

}  // namespace

std::optional<Layout> layoutOf(const Words& heading, const Words& firstRow) {
  Layout layout;
  Words names;
  std::multimap<int, size_t> ids;
  for (const std::string& written : heading) {
    const Label label(written);
    if (isAmong(label.joined(), {"parent", "parentid", "pid"})) {
      layout.parent = names.size();
    } else if (const int likeness = likenessToId(label); likeness > 0) {
      ids.emplace(likeness, names.size());
    }
    names.push_back(label.joined().substr(0, longestName));
  }
  for (auto id = ids.rbegin(); id != ids.rend(); ++id) layout.ids.push_back(id->second);

  auto numbered = coordinatesIn(names, false);
  if (const auto onGlobe = coordinatesIn(names, true);
      wholePoints(numbered).empty() && !wholePoints(onGlobe).empty()) {
    numbered = onGlobe;
  }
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

Words numberedHeading(size_t width, size_t dimension, bool hasId) {
  Words heading(hasId ? 1 : 0, "id");
  for (size_t k = 0; heading.size() < width || k % dimension > 0; ++k) {
    heading.push_back(detail::text("xyz"[k % dimension], k / dimension + 1));
  }
  return heading;
}

Words continuedHeading(Words heading, size_t width) {
  const bool goesOn = std::any_of(heading.begin(), heading.end(), [](const std::string& name) {
    return name.find("...") != std::string::npos || name.find("…") != std::string::npos;
  });
  const std::optional<Layout> layout = layoutOf(heading, {});
  if (!goesOn || !layout || layout->kind != Layout::Kind::PointsInRow) return heading;
  const size_t first = layout->points[0][0];
  const size_t dimension = layout->points[0].size();
  heading.resize(first);
  for (const std::string& name :
       numberedHeading(std::max(width, first + 2 * dimension) - first, dimension, false)) {
    heading.push_back(name);
  }
  return heading;
}

}  // namespace TraceCap::model
