#include "formats/TraceCap_Table.hpp"

#include <utility>

#include "formats/TraceCap_Label.hpp"
#include "formats/TraceCap_Layout.hpp"
#include "formats/TraceCap_Wkt.hpp"

namespace TraceCap::model {
namespace {

/// The separator under which a line is plainly data; or 0.
char separatorOfData(std::string_view line) {
  // In "0, 0, 1, 1" a comma before a blank is no decimal mark.
  const bool hasLooseComma =
      line.find(", ") != std::string::npos || line.find(",\t") != std::string::npos;
  for (const size_t least : {4, 2}) {
    for (const char separator : {';', '\t', ' ', ','}) {
      const Words cells = cellsOf(line, separator);
      if (wktColumnOf(cells) && separator != ' ' && (cells.size() > 1 || separator == ',')) {
        return separator;
      }
      if (hasLooseComma && (separator == '\t' || separator == ' ')) continue;
      const size_t numbers = numbersIn(cells);
      if (numbers >= least && (numbers >= 4 || 2 * numbers > cells.size())) return separator;
    }
  }
  return 0;
}

bool isProseWord(const std::string& word) {
  return isAmong(lowerCase(word), {"and", "are", "as", "at", "by", "for", "in", "is", "of", "on",
                                   "the", "this", "with"});
}

/// A comment may introduce its names, as in "columns: x y z", and go on after them.
Words namesIn(const TableLine& line, char separator) {
  if (!line.isComment) return cellsOf(line.content, separator);
  Words names = cellsOf(line.content.substr(line.content.find(':') + 1), separator);
  if (separator == ' ') {
    names.erase(std::find_if(names.begin(), names.end(), isProseWord), names.end());
  }
  return names;
}

bool isLikeAName(const std::string& word) {
  const Label label(word);
  const std::string name = label.joined();
  const std::string stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
  return !stem.empty() &&
         (stem.size() == 1 || stem != name || label.words.size() > 1 || label.metres ||
          isAmong(stem, {"id", "fid", "east", "easting", "north", "northing", "lon", "lat",
                         "longitude", "latitude", "depth", "elevation", "radius", "length", "angle",
                         "start", "end", "top", "left"}));
}

bool isDamagedRow(const Words& cells, size_t width, char separator) {
  const bool hasFraction = std::any_of(cells.begin(), cells.end(), [](const std::string& cell) {
    const double number = numberIn(cell).value_or(0);
    return number != std::floor(number);
  });
  if (std::any_of(cells.begin(), cells.end(), [](auto& cell) {
        return namesGeometry(cell) && cell.find('(') != std::string::npos;
      })) {
    return true;
  }
  if (cells.empty() || numberIn(cells[0])) return !cells.empty();
  // Blanks also separate the words of a title, which may hold any numbers.
  return separator == ' ' ? hasFraction && cells.size() >= width
                          : hasFraction || numbersIn(cells) > 1;
}

/// \param mayBeProse  whether plain words would make it a sentence
bool isLikeAHeading(const Words& cells, size_t width, bool mayBeProse) {
  if (cells.size() < 2 || 2 * numbersIn(cells) > cells.size()) return false;
  const auto names = static_cast<size_t>(std::count_if(cells.begin(), cells.end(), isLikeAName));
  const bool isProse =
      std::any_of(cells.begin(), cells.end(), isProseWord) || (mayBeProse && names == 0);
  return (cells.size() == width && numbersIn(cells) == 0 && !isProse) ||
         (names >= 3 && 2 * names > cells.size());
}

/// A line above a table without a heading, whose rows have `width` cells.
void requireTitle(const TableLine& line, size_t width, char separator, const Scanner& in) {
  in.require(line.isComment || !isDamagedRow(cellsOf(line.content, separator), width, separator),
             "this row is neither a title, a heading nor a whole row of data.");
  for (const char other : {',', ';', '\t', '|', ' '}) {
    const bool mayBeProse = other == ' ' && (line.isComment || separator != ' ');
    in.require(!isLikeAHeading(cellsOf(line.content, other), width, mayBeProse),
               "the heading does not say which columns are the coordinates.", headingAdvice,
               " If this line is a title, remove it.");
  }
}

/// R puts no heading over the numbers of its rows, which it quotes.
bool startsWithRowName(std::string_view line, const Words& cells) {
  const bool quotesAll = cells.size() > 1 && numberIn(cells[1]) &&
                         line.find('"' + cells[1] + '"', 1) != std::string::npos;
  return !cells.empty() && line[0] == '"' && numberIn(cells[0]) && !quotesAll;
}

bool isRowOfUnits(const Words& cells) {
  return numbersIn(cells) <= 1 &&
         std::any_of(cells.begin(), cells.end(), [](const std::string& cell) {
           const Label label("x " + cell);
           return label.metres || cell == "-" || cell == "px" ||
                  (!cell.empty() && (cell[0] == '[' || cell[0] == '('));
         });
}

/// Such as 1,500.
bool mayGroupThousands(const std::string& cell) {
  const size_t comma = cell.find(',');
  return comma != std::string::npos && cell.size() == comma + 4 &&
         std::abs(parseReal(cell.substr(0, comma)).value_or(0)) >= 1;
}

/// A spreadsheet's row of sums, which would pass for a segment. Among names, Max may be one.
bool isSummary(const Words& cells, const Words& first) {
  if (numberIn(cells.front())) return false;
  const std::string label = Label(cells.front()).joined();
  return isAmong(label, {"total", "totals", "subtotal", "grandtotal", "sum", "mean", "average"}) ||
         (isAmong(label, {"min", "max"}) && numberIn(first.front()));
}

}  // namespace

size_t Table::findHeading(const std::vector<TableLine>& lines, size_t firstData) {
  std::string_view below = firstData < lines.size() ? lines[firstData].content : "";
  for (size_t k = firstData; k-- > 0;) {
    for (const char separator : {',', ';', '\t', ' '}) {
      Words names = namesIn(lines[k], separator);
      const bool fits = separator_ == 0 || cellsOf(below, separator).size() == names.size();
      const Words next = cellsOf(below, fits ? separator : separator_);
      if (names.size() + 1 == next.size() && startsWithRowName(below, next)) {
        names.insert(names.begin(), "");
      }
      const bool isUsable = fits || separator == separator_ || names.size() == next.size();
      const std::optional<Layout> layout = layoutOf(names, next);
      if (!layout || !(isUsable || layout->mayHaveMorePoints())) continue;
      if (layout->kind == Layout::Kind::Wkt && lines[k].isComment && names.size() != next.size()) {
        continue;
      }
      heading = names;
      if (fits) separator_ = separator;
      return k + 1;
    }
    if (!lines[k].isComment && !wktColumnOf(cellsOf(below, separator_))) below = lines[k].content;
  }
  return 0;
}

Table::Table(const Source& source) : in(source) {
  const std::vector<TableLine> lines = tableLinesOf(in);
  size_t first = 0;
  while (first < lines.size() &&
         (lines[first].isComment || (separator_ = separatorOfData(lines[first].content)) == 0)) {
    ++first;
  }
  if (const size_t start = findHeading(lines, first); start > 0) {
    first = start;
  } else {
    for (size_t k = 0; k < first && first < lines.size(); ++k) {
      in.blame(lines[k].mark);
      requireTitle(lines[k], cellsOf(lines[first].content, separator_).size(), separator_, in);
    }
  }

  size_t hiddenRows = 0;
  bool followsHeading = false;
  for (size_t k = first; k < lines.size(); ++k) {
    Words cells = cellsOf(lines[k].content, separator_);
    hiddenRows += lines[k].isComment && numbersIn(cells) >= 4 ? 1 : 0;
    followsHeading = followsHeading || cells == heading;
    if (lines[k].isComment || cells.empty() || cells == heading) continue;
    if (rows.empty() && !heading.empty() && isRowOfUnits(cells)) {
      for (size_t c = 0; c < heading.size() && cells.size() <= heading.size(); ++c) {
        if (c < cells.size() && Label("x " + cells[c]).metres) heading[c] += " [" + cells[c] + ']';
      }
    } else if (!isSummary(cells, rows.empty() ? cells : rows.front().cells)) {
      rows.push_back({std::move(cells), lines[k].mark,
                      std::exchange(followsHeading, false) || lines[k].followsGap});
    }
  }
  if (hiddenRows > 0) {
    notes.push_back(
        text("the network has ", counted(hiddenRows, "row"),
             " of numbers behind # or %, taken as comments. Quote a name that begins so."));
  }
  in.require(!rows.empty(), "no row has the numbers of a segment, such as x0,y0,x1,y1.");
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
  if (cell.find('.') != std::string::npos) withPoint_ = cell;
  if (cell.find(',') != std::string::npos) {
    withComma_ = cell;
    commaMark_ = row.mark;
    commaMayGroup_ = commaMayGroup_ && mayGroupThousands(cell);
    std::replace(cell.begin(), cell.end(), ',', '.');
  }
  return in.coordinate(cell);
}

double Table::value(const Row& row, size_t column) const {
  const std::string& cell = row[column];
  const bool hasOtherMark = (!withPoint_.empty() && cell.find(',') != std::string::npos) ||
                            (!withComma_.empty() && cell.find('.') != std::string::npos);
  const bool isAmbiguous = withComma_.empty() && separator_ != ';' && mayGroupThousands(cell);
  return hasOtherMark || isAmbiguous ? NAN : numberIn(cell).value_or(NAN);
}

void Table::requireClearDecimalMark() {
  if (withComma_.empty()) return;
  in.blame(commaMark_);
  constexpr const char* remedy = "\nSave the numbers without separators of thousands.";
  in.require(withPoint_.empty(), excerpt(withComma_), " has a comma and ", excerpt(withPoint_),
             " a point, so the decimal mark is ambiguous.", remedy);
  in.require(separator_ != ',' || !commaMayGroup_, "the comma in ", excerpt(withComma_),
             " is ambiguous: it may be a decimal mark or stand between thousands.", remedy);
}

}  // namespace TraceCap::model
