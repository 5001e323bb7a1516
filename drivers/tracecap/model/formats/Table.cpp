#include "model/formats/Table.hpp"

#include <set>
#include <utility>

#include "model/formats/Label.hpp"
#include "model/formats/TableHead.hpp"

namespace TraceCap::model {
namespace {

bool isRowOfUnits(const Words& cells) {
  return numbersIn(cells) <= 1 &&
         std::any_of(cells.begin(), cells.end(), [](const std::string& cell) {
           const Label label("x " + cell);
           return label.metres || cell == "-" || cell == "px" ||
                  (!cell.empty() && (cell[0] == '[' || cell[0] == '('));
         });
}

/// A spreadsheet's row of sums or statistics, which would pass for a segment. Among names, Max or
/// SD may be one.
bool isSummary(const Words& cells, const Words& first, bool followsSummary) {
  if (numberIn(cells.front())) return false;
  const std::string label = Label(cells.front()).joined();
  return isAmong(label, {"total", "totals", "subtotal", "grandtotal", "sum", "mean", "average",
                         "median", "count", "stdev", "stddev", "variance"}) ||
         (isAmong(label, {"min", "max", "sd", "std"}) &&
          (followsSummary || numberIn(first.front())));
}

constexpr char otherMark(char mark) { return mark == ',' ? '.' : ','; }

/// Such as 1,500 or 1.500.
bool mayGroupThousands(const std::string& cell, char mark) {
  const size_t at = cell.find(mark);
  if (at == std::string::npos || cell.size() != at + 4) return false;
  const double thousands = std::abs(parseReal(cell.substr(0, at)).value_or(0));
  return thousands >= 1 && thousands < 1000;
}

}  // namespace

bool Table::Row::isAbsent(const std::vector<size_t>& columns) const {
  return std::all_of(columns.begin(), columns.end(), [&](size_t k) {
    return isAmong(lowerCase((*this)[k]), {"", "nan", "na"});
  });
}

Table::Table(const Source& source) : in(source) {
  const std::vector<TableLine> lines = tableLinesOf(in);
  const TableHead head = headOf(lines, in);
  heading = head.heading;
  separator_ = head.separator;
  for (size_t k = 0; k < head.length && heading.empty(); ++k) {
    if (!lines[k].isComment) {
      notes.push_back(text(excerpt(trimmed(lines[k].content)), " was taken as a title."));
    }
  }

  size_t hiddenRows = 0;
  bool followsHeading = false;
  bool followsSummary = false;
  for (size_t k = head.length; k < lines.size(); ++k) {
    Words cells = cellsOf(lines[k].content, separator_);
    hiddenRows += lines[k].isComment && numbersIn(cells) >= 4 ? 1 : 0;
    followsHeading = followsHeading || cells == head.heading;
    if (lines[k].isComment || cells.empty() || cells == head.heading) continue;
    if (rows.empty() && !heading.empty() && isRowOfUnits(cells)) {
      for (size_t c = 0; c < cells.size() && cells.size() <= heading.size(); ++c) {
        if (Label("x " + cells[c]).metres) heading[c] += " [" + cells[c] + ']';
      }
      continue;
    }
    followsSummary = isSummary(cells, rows.empty() ? cells : rows.front().cells, followsSummary);
    if (followsSummary) continue;
    rows.push_back({std::move(cells), lines[k].mark,
                    std::exchange(followsHeading, false) || lines[k].followsGap});
  }
  if (hiddenRows > 0) {
    notes.push_back(
        text("the network has ", counted(hiddenRows, "row"),
             " of numbers behind # or %, taken as comments. Quote a name that begins so."));
  }
  in.require(!rows.empty(), "no row has the numbers of a segment, such as x0,y0,x1,y1.\n",
             "Separate the cells by commas, semicolons, tabs or spaces. A table of edges needs the "
             "heading from, to.");
}

void Table::visit(const Row& row) {
  in.blame(row.mark);
  in.require(row.cells.size() <= heading.size(), "this row has ", row.cells.size(), " cells under ",
             heading.size(), " headings.",
             separator_ == ',' ? " Commas cannot be both separators and decimal marks." : "");
}

double Table::coordinate(const Row& row, size_t column) {
  std::string cell = row[column];
  in.require(!cell.empty(), "column ", column + 1, " has no value.");
  for (const char mark : {',', '.'}) {
    if (cell.find(mark) == std::string::npos) continue;
    MarkUse& use = marks_.try_emplace(mark, MarkUse{cell, row.mark, true}).first->second;
    use.mayGroup = use.mayGroup && mayGroupThousands(cell, mark);
  }
  const bool isWhole = cell.find_first_of(",.") == std::string::npos;
  std::replace(cell.begin(), cell.end(), ',', '.');
  const double value = in.coordinate(cell);
  hasHundreds_ = hasHundreds_ || (isWhole && std::abs(value) >= 100 && std::abs(value) < 1000);
  return value;
}

double Table::value(const Row& row, size_t column) const {
  const std::string& cell = row[column];
  const bool hasOtherMark =
      !marks_.empty() && cell.find(otherMark(marks_.begin()->first)) != std::string::npos;
  const bool isAmbiguous =
      marks_.count(',') == 0 && separator_ != ';' && mayGroupThousands(cell, ',');
  return hasOtherMark || isAmbiguous ? NAN : numberIn(cell).value_or(NAN);
}

size_t Table::distinctValuesIn(size_t column) const {
  std::set<std::string> values;
  for (const Row& row : rows) values.insert(row[column]);
  return values.size();
}

bool Table::hasDecimal(char mark) const {
  return std::any_of(rows.begin(), rows.end(), [&](const Row& row) {
    return std::any_of(row.cells.begin(), row.cells.end(), [&](const std::string& cell) {
      return cell.find(mark) != std::string::npos && numberIn(cell) &&
             !mayGroupThousands(cell, mark);
    });
  });
}

void Table::requireClearDecimalMark() {
  if (marks_.empty()) return;
  const auto& [mark, use] = *marks_.begin();
  in.blame(use.row);
  constexpr const char* remedy = "\nSave the numbers without separators of thousands.";
  in.require(marks_.size() == 1, excerpt(use.cell), " has a comma and ",
             excerpt(marks_.rbegin()->second.cell), " a point, so the decimal mark is ambiguous.",
             remedy);
  // Where commas separate the cells, the decimal mark is a point by custom.
  const bool isInDoubt =
      use.mayGroup &&
      (separator_ == ',' ? mark == ',' : hasHundreds_ || hasDecimal(otherMark(mark)));
  in.require(!isInDoubt, mark == ',' ? "the comma in " : "the point in ", excerpt(use.cell),
             " is ambiguous: it may be a decimal mark or stand between thousands.", remedy,
             " If it is a decimal mark, add a zero to this number.");
}

}  // namespace TraceCap::model
