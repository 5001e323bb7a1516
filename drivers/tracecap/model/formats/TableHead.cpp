#include "model/formats/TableHead.hpp"

#include <map>
#include <set>

#include "model/formats/Label.hpp"
#include "model/formats/Layout.hpp"
#include "model/formats/Wkt.hpp"

namespace TraceCap::model {
namespace {

bool isPlainlyData(const TableLine& line) {
  const size_t numbers = numbersIn(line.cells);
  return !line.isComment && (wktColumnOf(line.cells) || numbers >= 4 ||
                             (numbers >= 2 && 2 * numbers > line.cells.size()));
}

/// The line's names, if they are understood. They may have a separator of their own. A comment may
/// introduce them as in "columns: x y z", and go on after them.
Words understoodNames(const TableLine& line, const TableLine& firstRow) {
  if (!line.isComment) {
    Words names = line.cells;
    // R puts no heading over the numbers of its rows, which it alone quotes.
    if (firstRow.cells.size() == names.size() + 1 && firstRow.content[0] == '"' &&
        firstRow.content.find('"' + firstRow[1] + '"', 1) == std::string::npos) {
      names.insert(names.begin(), "");
    }
    if (layoutOf(names, firstRow.cells)) return names;
  }
  for (const char separator : {',', ';', '\t', ' '}) {
    Words names = cellsOf(line.content.substr(line.content.find(':') + 1), separator);
    if (separator == ' ') {
      names.erase(std::find_if(names.begin(), names.end(), isProseWord), names.end());
    }
    const std::optional<Layout> layout = layoutOf(names, firstRow.cells);
    // Words such as "from" and "to" make no sentence a heading.
    const bool fits = names.size() == firstRow.cells.size();
    if (layout && (fits || (line.isComment && !layout->points.empty()))) return names;
  }
  return {};
}

bool isTitle(const TableLine& line, size_t width) {
  const Words words = Label(line.content).words;
  const auto axes = std::count_if(words.begin(), words.end(), [](const std::string& word) {
    return word[0] == 'x' || word[0] == 'y' ||
           isAmong(word, {"east", "north", "easting", "northing"});
  });
  const bool isProse = std::any_of(words.begin(), words.end(), isProseWord);
  if (axes >= 2 && !isProse) return false;
  if (line.isComment) return true;
  const bool hasWords = line.cells == cellsOf(line.content, ' ');
  const std::string& first = line[0];
  return numbersIn(line.cells) == 0 && !beginsLikeWkt(first) &&
         (line.cells.size() == 1 || (hasWords && (isProse || line.cells.size() != width))) &&
         cellsOf(first, first.find(';') != std::string::npos ? ';' : ',').size() <
             std::max<size_t>(width, 2);
}

/// What the first column could be.
struct FirstColumn {
  explicit FirstColumn(const std::vector<TableLine>& rows) {
    std::map<double, size_t> uses;
    bool ascends = true;
    for (const TableLine& row : rows) {
      const double value = numberIn(row[0]).value_or(NAN);
      hasNames = hasNames && !numberIn(row[0]);
      if (!(value == std::floor(value))) continue;
      ascends = ascends && (uses.empty() || value >= uses.rbegin()->first);
      ++uses[value];
    }
    size_t repeated = 0;
    for (const auto& [value, count] : uses) repeated += count > 1 ? count : 0;
    const bool hasNoGaps = uses.size() > 1 && uses.rbegin()->first - uses.begin()->first + 1 ==
                                                  static_cast<double>(uses.size());
    hasIds = uses.size() == rows.size() || hasNames;
    counts = uses.size() == rows.size() && hasNoGaps && rows.size() > 2;
    numbersCurves = repeated == rows.size() && hasNoGaps && ascends;
  }

  bool hasNames = true;
  /// Names, or whole numbers that differ.
  bool hasIds;
  bool counts;
  /// Such as 1, 1, 2, 2, 2.
  bool numbersCurves;
};

Words headingOfEqualRows(size_t width, const FirstColumn& first, const Scanner& in) {
  if (width == 2) return {"x", "y"};
  if (width == 3) {
    return first.numbersCurves || first.hasNames ? Words{"id", "x", "y"} : Words{"x", "y", "z"};
  }
  const auto refuse = [&](bool isInDoubt, const char* doubt) {
    in.require(!isInDoubt, "the ", width, " columns are ambiguous without a heading: ", doubt,
               headingAdvice);
  };
  refuse(width > 7,
         "a segment has 4 or 6 coordinates, polylines need the heading x1 y1 x2 y2 ..., and "
         "surfaces need a Gmsh mesh.");
  refuse(width % 2 == 1 && !first.hasIds,
         "the first holds no ids, so one of the others is not a coordinate.");
  refuse(width == 6 && first.counts,
         "they may be a 3D segment, or an id, a 2D segment and one more value.");
  return numberedHeading(width, width / 2, width % 2 == 1);
}

/// Polylines in 2D, unless one row looks cut short, or all could be polygons in 3D.
Words headingOfRaggedRows(const std::vector<TableLine>& rows, const std::multiset<size_t>& widths,
                          const FirstColumn& first, Scanner& in) {
  const size_t usual = rows.front().cells.size();
  const size_t widest = *widths.rbegin();
  in.require(std::any_of(widths.begin(), widths.end(), [](size_t width) { return width % 3 != 0; }),
             "the rows may be polygons in 3D, and surfaces need a Gmsh mesh.\nIf they are "
             "polylines, head the columns x1 y1 x2 y2 ... or x1 y1 z1 x2 y2 z2 ...");
  const bool isOneShort =
      widest / 2 == 3 && rows.size() > 2 && widths.count(widest) + 1 == rows.size();
  for (const TableLine& row : rows) {
    const size_t width = row.cells.size();
    in.blame(row.mark);
    in.require(width == usual || (std::min(width, usual) >= 4 && width % 2 == usual % 2 &&
                                  !isOneShort && (usual % 2 == 0 || first.hasIds)),
               "this row has ", width, " cells, and the first has ", usual,
               ".\nIf the rows are polylines, head the columns x1 y1 x2 y2 ...");
  }
  return numberedHeading(widest, 2, usual % 2 == 1);
}

}  // namespace

Words takeHeading(std::vector<TableLine>& lines, Scanner& in, Words& notes) {
  const auto data = std::find_if(lines.begin(), lines.end(), isPlainlyData);
  Words heading;
  auto below = data;
  for (auto line = lines.begin(); line != data && line + 1 != lines.end(); ++line) {
    const Words names = understoodNames(*line, data != lines.end() ? *data : line[1]);
    if (names.empty()) continue;
    heading = names;
    below = line + 1;
    // The rows of a table of edges may be names like those of its heading.
    if (!line->isComment && names.size() == below->cells.size()) break;
  }
  for (auto line = lines.begin(); line != data && data != lines.end() && heading.empty(); ++line) {
    in.blame(line->mark);
    in.require(isTitle(*line, data->cells.size()),
               "this line is no whole row of data, and no heading that says which columns are the "
               "coordinates.",
               headingAdvice, " If it is a title, remove it.");
    if (!line->isComment) notes.push_back(excerpt((*line).content) + " was taken as a title.");
  }
  lines.erase(lines.begin(), below);
  return heading;
}

Words impliedHeading(const std::vector<TableLine>& given, int radiusColumn, Scanner& in,
                     Words& notes) {
  std::vector<TableLine> rows = given;
  std::multiset<size_t> widths;
  for (TableLine& row : rows) {
    // MATLAB pads short polylines.
    for (size_t n = row.cells.size(); n > 5 && row.lacks({n - 2, n - 1}); n -= 2) {
      row.cells.resize(n - 2);
    }
    widths.insert(row.cells.size());
  }
  const size_t width = *widths.rbegin();
  const bool isRagged = *widths.begin() < width;
  const TableLine& top = rows.front();
  in.blame(top.mark);
  size_t numbered = 0;
  while (top[numbered] == std::to_string(numbered)) ++numbered;
  in.require(numbered < std::max<size_t>(width, 4) || rows.size() == 1,
             "this row may be data, or the numbers of the columns, as pandas writes them.",
             headingAdvice);

  Words heading;
  if (const auto wkt = wktColumnOf(top.cells)) {
    for (size_t k = 0; k < width; ++k) {
      heading.push_back(k == *wkt ? "wkt" : width == 2 ? "id" : detail::text("column_", k + 1));
    }
  } else {
    in.require(width > 1, "this row has one cell, so no point.");
    refuseSwcRows(rows, in);
    const bool endsWithRadius =
        static_cast<size_t>(radiusColumn) == width && (width > 6 || width == 4);
    const FirstColumn first(rows);
    heading = isRagged ? headingOfRaggedRows(rows, widths, first, in)
                       : headingOfEqualRows(width - (endsWithRadius ? 1 : 0), first, in);
    if (heading.size() < width) heading.emplace_back("radius");
  }

  std::string note = "the network's table has no heading, so its columns were taken as";
  for (size_t k = 0; k < std::min<size_t>(width, 8); ++k) note += ' ' + heading[k];
  notes.push_back(
      note + (isRagged ? " ..., a 2D polyline in each row."
              : width == 6
                  ? ", a 3D segment in each row. For 2D polylines, head them x1 y1 x2 y2 x3 y3."
                  : ". If that is wrong, give it a heading."));
  return heading;
}

void refuseSwcRows(const std::vector<TableLine>& rows, const Scanner& in) {
  std::set<std::string> parents{"-1"};
  for (const TableLine& row : rows) {
    if (parents.count(row[6]) == 0 || !parents.insert(row[0]).second) return;
  }
  detail::require(rows.back()[6] == "-1", in.name(),
                  " looks like SWC: its seventh column names an earlier row.\n",
                  "If it is, give the file the ending .swc. If not, name that column in a heading, "
                  "such as id, x0, y0, z0, x1, y1, z1.");
}

}  // namespace TraceCap::model
