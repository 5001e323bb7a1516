// The columns of a table without a heading.
#include <cmath>
#include <map>
#include <set>

#include "model/formats/Layout.hpp"
#include "model/formats/Wkt.hpp"

namespace TraceCap::model {
namespace {

/// What the first column could be.
struct FirstColumn {
  explicit FirstColumn(const std::vector<Table::Row>& rows) {
    std::map<double, size_t> uses;
    bool ascends = true;
    for (const Table::Row& row : rows) {
      const double value = numberIn(row[0]).value_or(NAN);
      hasNames = hasNames && !numberIn(row[0]);
      if (!(value == std::floor(value))) continue;
      ascends = ascends && (uses.empty() || value >= uses.rbegin()->first);
      ++uses[value];
    }
    size_t whole = 0;
    for (const auto& [value, count] : uses) whole += count > 1 ? count : 0;
    const bool hasNoGaps = uses.size() > 1 && uses.rbegin()->first - uses.begin()->first + 1 ==
                                                  static_cast<double>(uses.size());
    hasIds = uses.size() == rows.size();
    counts = hasIds && hasNoGaps && rows.size() > 2;
    numbersCurves = whole == rows.size() && hasNoGaps && ascends;
  }

  bool hasNames = true;
  /// Whole numbers that differ.
  bool hasIds;
  bool counts;
  /// Such as 1, 1, 2, 2, 2.
  bool numbersCurves;
};

void refusePolygons(const std::map<size_t, size_t>& rowsOfWidth, const Scanner& in) {
  const bool areTriples = std::all_of(rowsOfWidth.begin(), rowsOfWidth.end(),
                                      [](auto& width) { return width.first % 3 == 0; });
  in.require(!areTriples || rowsOfWidth.rbegin()->first < 9,
             "the rows look like polygons in 3D, and surfaces need a Gmsh mesh.\nEmbed them in a "
             "volume in Gmsh, "
             "and give that with --mesh. If they are polylines, head the columns x1 y1 x2 y2 ... "
             "or x1 y1 z1 x2 y2 z2 ...");
}

Words headingOfEqualRows(size_t width, const FirstColumn& first, const Scanner& in) {
  if (width == 2) return {"x", "y"};
  if (width == 3) {
    return first.numbersCurves || first.hasNames ? Words{"id", "x", "y"} : Words{"x", "y", "z"};
  }
  const char* doubt = nullptr;
  if (width % 2 == 1 && !first.hasIds && !first.hasNames) {
    doubt = "the first holds no ids, so one of the others is not a coordinate.";
  }
  if (width == 6 && first.counts) {
    doubt = "they may be a 3D segment, or an id, a 2D segment and one more value.";
  }
  if (width > 7) {
    doubt = "a segment has 4 or 6 coordinates, and polylines need the heading x1 y1 x2 y2 ...";
  }
  if (doubt != nullptr) {
    in.fail("the ", width, " columns are ambiguous without a heading: ", doubt, headingAdvice);
  }
  return numberedHeading(width, width / 2, width % 2 == 1);
}

/// Polylines in 2D, unless one row looks cut short.
Words headingOfRaggedRows(Table& table, const std::map<size_t, size_t>& rowsOfWidth,
                          const FirstColumn& first) {
  const size_t usual = table.rows.front().cells.size();
  const size_t widest = rowsOfWidth.rbegin()->first;
  const bool isOneShort =
      widest / 2 == 3 && table.rows.size() > 2 && rowsOfWidth.at(widest) + 1 == table.rows.size();
  for (const Table::Row& row : table.rows) {
    const size_t width = row.cells.size();
    table.in.blame(row.mark);
    table.in.require(
        width == usual || (std::min(width, usual) >= 4 && width % 2 == usual % 2 && !isOneShort &&
                           (usual % 2 == 0 || first.hasIds || first.hasNames)),
        "this row has ", width, " cells, and the first has ", usual,
        ".\nIf the rows are polylines, head the columns x1 y1 x2 y2 ...");
  }
  return numberedHeading(widest, 2, usual % 2 == 1);
}

}  // namespace

void refuseSwcRows(const Table& table) {
  std::set<std::string> parents{"-1"};
  for (const Table::Row& row : table.rows) {
    if (parents.count(row[6]) == 0 || !parents.insert(row[0]).second) return;
  }
  detail::require(table.rows.back()[6] == "-1", table.in.name(),
                  " looks like SWC: its seventh column names an earlier row.\n",
                  "If it is, give the file the ending .swc. If not, name that column in a heading, "
                  "such as id, x0, y0, z0, x1, y1, z1.");
}

std::string addGuessedHeading(Table& table, int radiusColumn) {
  std::map<size_t, size_t> rowsOfWidth;
  for (Table::Row& row : table.rows) {
    // MATLAB pads short polylines.
    while (row.cells.size() > 5 &&
           lowerCase(row.cells.back() + row.cells.rbegin()[1]) == "nannan") {
      row.cells.resize(row.cells.size() - 2);
    }
    ++rowsOfWidth[row.cells.size()];
  }
  const size_t width = rowsOfWidth.rbegin()->first;
  const FirstColumn first(table.rows);
  table.in.blame(table.rows.front().mark);
  size_t numbered = 0;
  while (table.rows.front()[numbered] == std::to_string(numbered)) ++numbered;
  table.in.require(numbered < std::max<size_t>(width, 4) || table.rows.size() == 1,
                   "this row may be data, or the numbers of the columns, as pandas writes them.",
                   headingAdvice);
  if (const auto wkt = wktColumnOf(table.rows.front().cells)) {
    for (size_t k = 0; k < width; ++k) {
      table.heading.push_back(k == *wkt    ? "wkt"
                              : width == 2 ? "id"
                                           : detail::text("column_", k + 1));
    }
  } else {
    refuseSwcRows(table);
    refusePolygons(rowsOfWidth, table.in);
    const bool endsWithRadius =
        static_cast<size_t>(radiusColumn) == width && (width > 6 || width == 4);
    table.heading = rowsOfWidth.size() > 1
                        ? headingOfRaggedRows(table, rowsOfWidth, first)
                        : headingOfEqualRows(width - (endsWithRadius ? 1 : 0), first, table.in);
    if (table.heading.size() < width) table.heading.emplace_back("radius");
  }

  std::string note = "the network's table has no heading, so its columns were taken as";
  for (size_t k = 0; k < std::min<size_t>(width, 8); ++k) note += ' ' + table.heading[k];
  if (rowsOfWidth.size() > 1) return note + " ..., a 2D polyline in each row.";
  if (width == 6) {
    return note + ", a 3D segment in each row. For 2D polylines, head them x1 y1 x2 y2 x3 y3.";
  }
  return note + ". If that is wrong, give it a heading.";
}

}  // namespace TraceCap::model
