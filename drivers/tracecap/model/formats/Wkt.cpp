#include "model/formats/Wkt.hpp"

#include "model/formats/Label.hpp"

namespace TraceCap::model {
namespace {

/// What stands before the bracket, without blanks or an "SRID=...;".
std::string wktTypeOf(const std::string& cell) {
  std::string type = lowerCase(cell.substr(0, cell.find('(')));
  type.erase(0, type.find(';') + 1);
  type.erase(std::remove(type.begin(), type.end(), ' '), type.end());
  return type;
}

std::vector<Point> wktPoints(std::string_view list, bool hasMeasure, int& dimension,
                             const Scanner& in) {
  std::vector<Point> points;
  for (const std::string& item : cellsOf(list, ',')) {
    const std::vector<std::string_view> words = wordsOf(item);
    const size_t count =
        words.size() - (!words.empty() && (hasMeasure || words.size() == 4) ? 1 : 0);
    in.require(
        (count == 2 || count == 3) && (dimension == 0 || dimension == static_cast<int>(count)),
        "the points of a line have 2 or 3 coordinates, all alike, but one is ", excerpt(item), ".");
    dimension = static_cast<int>(count);
    points.emplace_back();
    for (size_t k = 0; k < count; ++k) points.back()[k] = in.coordinate(words[k]);
  }
  return points;
}

}  // namespace

bool beginsLikeWkt(const std::string& cell) {
  if (cell.find('(') == std::string::npos) return false;
  std::string type = wktTypeOf(cell);
  type.erase(type.find_last_not_of("zm") + 1);
  return isAmong(type, {"linestring", "multilinestring", "polygon", "multipolygon"});
}

std::optional<size_t> wktColumnOf(const Words& cells) {
  for (size_t k = 0; k < cells.size(); ++k) {
    if (beginsLikeWkt(cells[k]) && cells[k].back() == ')') return k;
  }
  return {};
}

Polylines readWkt(const std::string& cell, const Scanner& in) {
  const std::string type = wktTypeOf(cell);
  in.require(
      type.find("polygon") == std::string::npos,
      "this is a polygon, and surfaces need a Gmsh mesh.\nFor its outline, convert it to lines.");
  in.require(type.rfind("linestring", 0) == 0 || type.rfind("multilinestring", 0) == 0,
             "expected a LINESTRING, but found ", excerpt(cell), ".");
  if (type.find("empty") != std::string::npos) return {};
  in.require(cell.back() == ')' && std::count(cell.begin(), cell.end(), '(') ==
                                       std::count(cell.begin(), cell.end(), ')'),
             "the brackets of the LINESTRING are not closed. Was the cell cut short?");
  Polylines all{0, {}, cell.substr(0, cell.find(';') + 1)};
  for (size_t open = cell.find('('); open != std::string::npos; open = cell.find('(', open + 1)) {
    const size_t next = cell.find_first_of("()", open + 1);
    if (cell[next] == '(') continue;
    const std::string_view list = std::string_view(cell).substr(open + 1, next - open - 1);
    all.lines.push_back(wktPoints(list, type.back() == 'm', all.dimension, in));
  }
  return all;
}

}  // namespace TraceCap::model
