// A table as spreadsheets and scripts save it: the separator, the decimal mark and the meaning of
// the columns are all worked out from the file, and refused where they could be read in two ways.
#include <map>
#include <set>

#include "formats/TraceCap_NetworkFiles.hpp"
#include "formats/TraceCap_Scanner.hpp"

namespace TraceCap::model {
namespace {

using Row = std::vector<std::string>;

struct TableLine {
  std::string_view content;
  size_t mark;
  bool isComment;
};

/// A blank separator stands for any run of spaces and tabs.
Row splitRow(std::string_view line, char separator) {
  Row row(1);
  bool isQuoted = false;
  for (const char c : line) {
    if (c == '"') {
      isQuoted = !isQuoted;
    } else if (isQuoted || (c != separator && (separator != ' ' || c != '\t'))) {
      row.back() += c;
    } else if (separator != ' ' || !row.back().empty()) {
      row.emplace_back();
    }
  }
  for (std::string& cell : row) cell = std::string(trimmed(cell));
  while (!row.empty() && row.back().empty()) row.pop_back();
  return row;
}

std::string withDecimalPoint(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');
  return cell;
}

size_t numbersIn(const Row& row) {
  return std::count_if(row.begin(), row.end(),
                       [](auto& cell) { return parseReal(withDecimalPoint(cell)).has_value(); });
}

/// The first row of data, and how the file separates cells.
struct TableStart {
  size_t line;
  char separator;
};

TableStart findData(const std::vector<TableLine>& lines, Scanner& in) {
  for (size_t k = 0; k < lines.size(); ++k) {
    if (lines[k].isComment) continue;
    const std::string_view line = lines[k].content;
    const auto holdsData = [&](char separator) {
      return numbersIn(splitRow(line, separator)) >= 4;
    };
    in.blame(lines[k].mark);
    if (holdsData(';')) return {k, ';'};
    // In "0, 0, 1, 1" a comma before a blank is no decimal mark.
    const bool hasLooseComma =
        line.find(", ") != std::string::npos || line.find(",\t") != std::string::npos;
    if (!hasLooseComma && holdsData('\t')) return {k, '\t'};
    if (!hasLooseComma && holdsData(' ')) return {k, ' '};
    if (holdsData(',')) return {k, ','};
  }
  in.fail("no row has the four or more numbers of a segment, such as x0,y0,x1,y1.");
}

struct Columns {
  /// Per axis, the columns of the two ends.
  std::vector<std::array<size_t, 2>> axes;
  std::optional<size_t> id;
  std::optional<size_t> radius;
  size_t width = 0;
};

/// Lower-case letters and digits, without a unit in brackets.
std::string bareName(const std::string& heading) {
  std::string name;
  for (const char c : lowerCase(heading.substr(0, heading.find_first_of("([")))) {
    if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9')) name += c;
  }
  return name;
}

/// Columns headed like "START_X", "x0" or "y end", if the heading has them for x and y.
std::optional<Columns> headedColumns(const Row& heading) {
  static const std::map<std::string, int> order{
      {"0", 0},    {"1", 1}, {"2", 2}, {"p0", 0},  {"p1", 1}, {"p2", 2}, {"start", 0}, {"begin", 0},
      {"from", 0}, {"a", 0}, {"s", 0}, {"end", 3}, {"to", 3}, {"b", 3},  {"e", 3},     {"stop", 3}};
  Columns columns;
  columns.width = heading.size();
  std::array<std::multimap<int, size_t>, 3> ends;
  for (size_t k = 0; k < heading.size(); ++k) {
    const std::string name = bareName(heading[k]);
    if (name == "id" || name == "fid" || name == "fractureid") columns.id = k;
    if (name == "r" || name == "radius") columns.radius = k;
    if (name.empty()) continue;
    for (const auto& [axis, end] : {std::pair(name.front(), name.substr(1)),
                                    std::pair(name.back(), name.substr(0, name.size() - 1))}) {
      if (axis >= 'x' && axis <= 'z' && order.count(end) > 0) {
        ends[axis - 'x'].emplace(order.at(end), k);
      }
    }
  }
  for (const auto& pair : ends) {
    if (pair.empty() && columns.axes.size() == 2) break;
    if (pair.size() != 2 || pair.begin()->first == pair.rbegin()->first) return {};
    columns.axes.push_back({pair.begin()->second, pair.rbegin()->second});
  }
  return columns;
}

constexpr const char* addHeading = "\nHead the columns x0, y0, x1, y1, with z0, z1 in 3D.";

Columns guessedColumns(const std::vector<Row>& rows, size_t width, const Scanner& in) {
  std::set<double> ids;
  for (const Row& row : rows) {
    const double first = parseReal(withDecimalPoint(row.front())).value_or(0.5);
    if (first == std::floor(first)) ids.insert(first);
  }
  const bool startsWithIds = ids.size() == rows.size();
  const bool counts = startsWithIds && rows.size() > 2 &&
                      *ids.rbegin() - *ids.begin() + 1 == static_cast<double>(rows.size());
  in.require(width <= 7 && (width % 2 == 1 ? startsWithIds : width == 4 || !counts), "the ", width,
             " columns are ambiguous without a heading: ",
             width == 6   ? "they may be a 3D segment, or an id, a 2D segment and one more value."
             : width <= 7 ? "the first holds no ids, so one of the others is not a coordinate."
                          : "a segment has 4 or 6 coordinates.",
             addHeading);
  Columns columns;
  const size_t skip = width % 2;
  const size_t dimension = width / 2;
  if (skip == 1) columns.id = 0;
  for (size_t k = 0; k < dimension; ++k) columns.axes.push_back({skip + k, skip + dimension + k});
  return columns;
}

/// The first cell alone is in quotes, and holds the 1 with which R begins to name the rows.
bool startsWithRowName(std::string_view line) {
  return line.substr(0, 3) == "\"1\"" && line.back() != '"';
}

/// The nearest line above the data that names the coordinates. Others are titles or units.
std::optional<Columns> findHeading(const std::vector<TableLine>& lines, const TableStart& start,
                                   size_t width, Scanner& in) {
  std::optional<size_t> unclearHeading;
  for (size_t k = start.line; k-- > 0;) {
    in.blame(lines[k].mark);
    const Row row = splitRow(lines[k].content, start.separator);
    for (const char separator : {start.separator, ',', ';', ' '}) {
      Row heading = splitRow(lines[k].content, separator);
      // R puts no heading over its quoted row names.
      if (heading.size() + 1 == width && startsWithRowName(lines[start.line].content)) {
        heading.insert(heading.begin(), "");
      }
      if (separator != start.separator && heading.size() != width) continue;
      if (auto columns = headedColumns(heading)) return columns;
    }
    if (lines[k].isComment) continue;
    in.require(2 * numbersIn(row) <= row.size(),
               "this row is neither a heading nor a whole segment.");
    if (row.size() == width && start.separator != ' ') unclearHeading = lines[k].mark;
  }
  if (!unclearHeading) return {};
  in.blame(*unclearHeading);
  in.fail("the heading does not say which columns are the ends of a segment.", addHeading);
}

/// A spreadsheet's row of sums, which would pass for a segment. Among names, only a total is one.
bool isSummary(const Row& row, const Row& first) {
  static const std::set<std::string> labels{"sum", "mean", "average", "min", "max"};
  const std::string label = bareName(row.front());
  return label == "total" || label == "totals" || label == "subtotal" || label == "grandtotal" ||
         (labels.count(label) > 0 && numbersIn({first.front()}) == 1);
}

/// Refuses coordinates in which a comma or a point may stand between thousands.
class DecimalMarks {
 public:
  void see(const std::string& cell, const Scanner& in) {
    const size_t comma = cell.find(',');
    if (comma != std::string::npos) {
      withComma_ = cell;
      commaMark_ = in.mark();
      mayGroup_ = mayGroup_ && cell.size() == comma + 4 &&
                  std::abs(parseReal(cell.substr(0, comma)).value_or(0)) >= 1;
    }
    if (cell.find('.') != std::string::npos) withPoint_ = cell;
  }

  void requireClear(char separator, Scanner& in) const {
    if (withComma_.empty()) return;
    in.blame(commaMark_);
    constexpr const char* remedy = "\nSave the numbers without separators of thousands.";
    in.require(withPoint_.empty(), excerpt(withComma_), " has a comma and ", excerpt(withPoint_),
               " a point, so the decimal mark is ambiguous.", remedy);
    in.require(separator != ',' || !mayGroup_, "the comma in ", excerpt(withComma_),
               " is ambiguous: it may be a decimal mark or stand between thousands.", remedy);
  }

 private:
  std::string withComma_;
  std::string withPoint_;
  size_t commaMark_ = 0;
  bool mayGroup_ = true;
};

}  // namespace

Network readFractureList(const Source& source, int radiusColumn) {
  Scanner in(source);
  std::vector<TableLine> lines;
  while (!in.atEnd()) {
    std::string_view line = in.line();
    if (line.find_first_not_of(" \t\v\f\x1A,;\"") == std::string::npos) continue;
    const bool isComment =
        (trimmed(line)[0] == '#' && line.substr(0, 4) != "#N/A") || trimmed(line)[0] == '%';
    line = isComment ? trimmed(line).substr(1) : line.substr(0, line.find(" #"));
    lines.push_back({line, in.mark(), isComment});
  }
  const TableStart start = findData(lines, in);
  std::vector<Row> rows;
  std::vector<size_t> marks;
  for (size_t k = start.line; k < lines.size(); ++k) {
    Row row = splitRow(lines[k].content, start.separator);
    if (lines[k].isComment || row.empty() || (!rows.empty() && isSummary(row, rows.front()))) {
      continue;
    }
    rows.push_back(std::move(row));
    marks.push_back(lines[k].mark);
  }
  const size_t width = rows.front().size();
  const std::optional<Columns> headed = findHeading(lines, start, width, in);
  in.blame(marks.front());
  const bool endsWithRadius = width > 6 && static_cast<size_t>(radiusColumn) == width;
  Columns columns = headed ? *headed : guessedColumns(rows, width - (endsWithRadius ? 1 : 0), in);
  if (radiusColumn > 0) columns.radius = radiusColumn - 1;

  DecimalMarks decimalMarks;
  Network network{static_cast<int>(columns.axes.size()), {}, {}};
  for (size_t r = 0; r < rows.size(); ++r) {
    in.blame(marks[r]);
    const Row& row = rows[r];
    in.require(headed || row.size() == width, "this row has ", row.size(),
               " cells, and the first has ", width, ".");
    in.require(
        !headed || row.size() <= columns.width, "this row has ", row.size(), " cells under ",
        columns.width, " headings.",
        start.separator == ',' ? " Commas cannot be both separators and decimal marks." : "");
    const auto cell = [&](size_t k) {
      in.require(k < row.size() && !row[k].empty(), "column ", k + 1, " has no value.");
      decimalMarks.see(row[k], in);
      return withDecimalPoint(row[k]);
    };
    Network::Segment segment;
    for (size_t k = 0; k < columns.axes.size(); ++k) {
      segment.from[k] = in.coordinate(cell(columns.axes[k][0]));
      segment.to[k] = in.coordinate(cell(columns.axes[k][1]));
    }
    if (columns.radius) segment.radius = in.real(cell(*columns.radius), "the radius");
    in.require(segment.radius >= 0 && segment.radius <= largestCoordinate, "the radius is ",
               segment.radius, ".");
    const std::string id = columns.id && *columns.id < row.size() ? row[*columns.id] : "";
    const double number = parseReal(withDecimalPoint(id)).value_or(-1);
    if (number >= 0 && number < 1e15 && number == std::floor(number)) {
      segment.tag = static_cast<Id>(number);
    } else {
      segment.name = printable(id);
    }
    network.segments.push_back(segment);
  }
  decimalMarks.requireClear(start.separator, in);
  return network;
}

}  // namespace TraceCap::model
