#include "model/formats/Table.hpp"

#include <set>
#include <utility>

#include "model/formats/Label.hpp"
#include "model/formats/Summaries.hpp"
#include "model/formats/TableHead.hpp"
#include "model/formats/Wkt.hpp"

namespace TraceCap::model {
namespace {

bool isUnit(const std::string& cell) {
  return Label("x " + cell).metres || isAmong(cell, {"-", "px", "deg"}) || cell[0] == '[' ||
         cell[0] == '(';
}

}  // namespace

Table::Table(const Source& source, const NetworkOptions& options)
    : in(source),
      separator_(separatorOf(in)),
      mark_(options.decimalMark),
      isMarkGiven_(mark_ != 0) {
  std::vector<TableLine> lines = tableLinesOf(in, separator_);
  heading = takeHeading(lines, in, notes);
  hasOwnHeading = !heading.empty();
  size_t hiddenRows = 0;
  size_t width = 0;
  bool followsHeading = false;
  for (TableLine& line : lines) {
    hiddenRows += line.isComment && numbersIn(line.cells) >= 4 ? 1 : 0;
    followsHeading = followsHeading || line.cells == heading;
    if (line.isComment || line.cells == heading) continue;
    line.followsGap = std::exchange(followsHeading, false) || line.followsGap;
    width = std::max(width, line.cells.size());
    rows.push_back(std::move(line));
  }
  if (hiddenRows > 0) {
    notes.push_back(
        text("the network has ", counted(hiddenRows, "row"),
             " of numbers behind # or %, taken as comments. Quote a name that begins so."));
  }
  in.require(!rows.empty(), "no row has the numbers of a segment, such as x0,y0,x1,y1.\n",
             "Separate the cells by commas, semicolons, tabs or spaces. A table of edges needs the "
             "heading from, to.");

  if (!hasOwnHeading) {
    std::vector<Row> plain;
    std::copy_if(rows.begin(), rows.end(), std::back_inserter(plain),
                 [](auto& row) { return !isSummaryLabel(row[0]); });
    heading = impliedHeading(plain.empty() ? rows : plain, options.radiusColumn, in, notes);
  }
  const auto shape =
      std::find_if(rows.begin(), rows.end(), [](auto& row) { return wktColumnOf(row.cells); });
  const Words example = shape != rows.end() ? shape->cells : Words();
  heading = continuedHeading(heading, width);
  const std::optional<Layout> found = layoutOf(heading, example);
  in.blame(rows.front().mark);
  if (!found) in.fail("this row does not go with the heading.", headingAdvice);
  layout = *found;
  if (!isMarkGiven_) findDecimalMark();
}

void Table::keepData(const std::function<bool(const std::string&)>& hasNode) {
  std::vector<size_t> columns;
  for (size_t k = 0; k < std::min<size_t>(2, layout.points.size()); ++k) {
    columns.insert(columns.end(), layout.points[k].begin(), layout.points[k].end());
  }
  Summaries summaries;
  std::vector<Row> kept;
  for (Row& row : rows) {
    std::vector<double> values;
    for (const size_t k : columns) {
      if (const double value = numberAt(row, k); std::isfinite(value)) values.push_back(value);
    }
    const bool isWhole = layout.kind == Layout::Kind::Edges
                             ? hasNode(row[layout.shape[0]]) && hasNode(row[layout.shape[1]])
                         : layout.kind == Layout::Kind::Wkt ? beginsLikeWkt(row[layout.shape[0]])
                                                            : values.size() == columns.size();
    const std::string& first =
        *std::find_if(row.cells.begin(), row.cells.end(), [](auto& cell) { return !cell.empty(); });
    const std::string& label =
        isSummaryLabel(first) || layout.ids.empty() ? first : row[layout.ids[0]];
    // The vertices of a polyline share its name.
    const bool mayBeSummary =
        isSummaryLabel(label) && (kept.empty() || !isAmong(label, kept.back().cells) ||
                                  layout.kind != Layout::Kind::PointPerRow);
    if (mayBeSummary && (!isWhole || summaries.has(label, values))) {
      notes.push_back(text("the row ", excerpt(label), " is a summary, and was skipped."));
      summaries.beginGroup();
    } else if (!isWhole && &row == &rows.front() && hasOwnHeading && numbersIn(row.cells) <= 1 &&
               std::any_of(row.cells.begin(), row.cells.end(), isUnit)) {
      for (size_t k = 0; k < heading.size(); ++k) {
        if (Label("x " + row[k]).metres || row[k] == "deg") heading[k] += " [" + row[k] + ']';
      }
    } else {
      if (mayBeSummary && !values.empty() && !kept.empty()) {
        notes.push_back(text("the row ", excerpt(label),
                             " is no summary of those above, and was taken as data."));
      } else if (isWhole && &row == &rows.back() && kept.size() > 2 && !numberIn(row[0]) &&
                 summaries.has("sum", values)) {
        notes.emplace_back(
            "the last row holds the sums of those above, and was taken as data. If it is none, "
            "label it Total.");
      }
      if (isWhole) summaries.add(values);
      kept.push_back(std::move(row));
    }
  }
  rows = std::move(kept);
  in.require(!rows.empty(), "the table has no row of data.");
}

void Table::visit(const Row& row) {
  in.blame(row.mark);
  const bool isPadded =
      row.cells.size() > heading.size() && row.lacks({heading.size()}) && !hasOwnHeading;
  in.require(row.cells.size() <= heading.size() || isPadded, "this row has ", row.cells.size(),
             " cells under ", heading.size(), " headings.",
             separator_ == ',' ? " Commas cannot be both separators and decimal marks." : "");
}

Point Table::point(const Row& row, const std::vector<size_t>& columns) const {
  Point point;
  for (size_t k = 0; k < columns.size(); ++k) {
    const std::string& cell = row[columns[k]];
    in.require(!cell.empty(), "column ", columns[k] + 1, " has no value.");
    const std::string doubt = doubtAbout(cell);
    in.require(doubt.empty(), doubt);
    const double value = numberAt(row, columns[k]);
    point[k] = std::abs(value) <= largestCoordinate ? value : in.coordinate(cell);
  }
  return point;
}

DataColumn Table::column(size_t k) {
  DataColumn column{heading[k], {}};
  for (const Row& row : rows) {
    const std::string doubt = doubtAbout(row[k]);
    column.values.push_back(numberAt(row, k));
    if (doubt.empty() || !column.doubt.empty()) continue;
    in.blame(row.mark);
    column.doubt = in.place() + ": " + doubt;
  }
  return column;
}

size_t Table::distinctValuesIn(size_t column) const {
  std::set<std::string> values;
  for (const Row& row : rows) values.insert(row[column]);
  return values.size();
}

void Table::findDecimalMark() {
  std::vector<size_t> coordinates;
  for (const auto& point : layout.points) {
    coordinates.insert(coordinates.end(), point.begin(), point.end());
  }
  std::vector<size_t> data;
  for (size_t k = 0; k < heading.size(); ++k) {
    if (std::count(layout.ids.begin(), layout.ids.end(), k) == 0) data.push_back(k);
  }
  bool hasHundreds = false;
  for (const auto* columns : {&coordinates, &data}) {
    for (const Row& row : rows) {
      for (const size_t k : *columns) {
        const std::optional<double> withPoint = numberIn(row[k], '.');
        const std::optional<double> withComma = numberIn(row[k], ',');
        if (withPoint.has_value() != withComma.has_value()) {
          mark_ = withPoint ? '.' : ',';
          return;
        }
        hasHundreds = hasHundreds || (columns == &coordinates && withPoint == withComma &&
                                      std::abs(withPoint.value_or(0)) >= 100);
      }
    }
  }
  // Programs write 1.500 for 1.5, but then not 950 beside it.
  if (separator_ == ',' || (separator_ != ';' && !hasHundreds)) mark_ = '.';
}

std::string Table::doubtAbout(const std::string& cell) const {
  const size_t at = cell.find_first_of(mark_ == '.' ? "," : mark_ == ',' ? "." : ",.");
  if (at == std::string::npos || !numberIn(cell)) return "";
  const char* sign = cell[at] == ',' ? "comma" : "point";
  const char* other = cell[at] == ',' ? "point" : "comma";
  if (mark_ != 0 && !numberIn(cell, mark_)) {
    return text(excerpt(cell), " has a decimal ", sign, ", but the table's decimal mark is a ",
                other, ".\nSave all numbers with one of them.");
  }
  if (isMarkGiven_) return "";
  if (!numberIn(cell, cell[at])) {
    return text(excerpt(cell), " seems to have separators of thousands.\nGive --decimal ", other,
                " to read it so.");
  }
  return text("the ", sign, " in ", excerpt(cell), " is ambiguous.\nGive --decimal ", other,
              " if it separates thousands, or --decimal ", sign, " if it is the decimal mark.");
}

}  // namespace TraceCap::model
