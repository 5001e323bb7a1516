#include "model/formats/TableHead.hpp"

#include "model/formats/Label.hpp"
#include "model/formats/Layout.hpp"
#include "model/formats/Wkt.hpp"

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

/// A comment may introduce its names, as in "columns: x y z", and go on after them.
Words namesIn(const TableLine& line, char separator) {
  if (!line.isComment) return cellsOf(line.content, separator);
  Words names = cellsOf(line.content.substr(line.content.find(':') + 1), separator);
  if (separator == ' ') {
    names.erase(std::find_if(names.begin(), names.end(), isProseWord), names.end());
  }
  return names;
}

/// R puts no heading over the numbers of its rows, which it quotes.
bool startsWithRowName(std::string_view line, const Words& cells) {
  const bool quotesAll = cells.size() > 1 && numberIn(cells[1]) &&
                         line.find('"' + cells[1] + '"', 1) != std::string::npos;
  return !cells.empty() && line[0] == '"' && numberIn(cells[0]) && !quotesAll;
}

/// The line as a heading, if its names are understood and go with the line below.
/// \param ofData  the separator of the data, which need not be the heading's; 0 if it is not known
std::optional<TableHead> asHeading(const TableLine& line, std::string_view below, char ofData) {
  for (const char ofNames : {',', ';', '\t', ' '}) {
    Words names = namesIn(line, ofNames);
    const bool splitsBoth = ofData == 0 || cellsOf(below, ofNames).size() == names.size();
    const char separator = splitsBoth ? ofNames : ofData;
    const Words row = cellsOf(below, separator);
    if (row.size() == names.size() + 1 && startsWithRowName(below, row)) {
      names.insert(names.begin(), "");
    }
    const std::optional<Layout> layout = layoutOf(names, row);
    if (!layout) continue;
    // A word such as "line" or "trace" alone makes no comment a heading.
    const bool mayBeProse = line.isComment && layout->kind == Layout::Kind::Wkt;
    const bool mayDifferInWidth = separator == ofNames || layout->mayHaveMorePoints();
    if (row.size() == names.size() || (mayDifferInWidth && !mayBeProse)) {
      return TableHead{names, separator};
    }
  }
  return {};
}

bool isLikeAName(const std::string& word) {
  const Label label(word);
  const std::string name = label.joined();
  const std::string stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
  return !stem.empty() &&
         (stem.size() == 1 || stem[0] == 'x' || stem != name || label.words.size() > 1 ||
          label.metres ||
          isAmong(stem, {"id", "fid", "east", "easting", "north", "northing", "lon", "lat",
                         "longitude", "latitude", "depth", "elevation", "radius", "length", "angle",
                         "start", "end", "top", "left"}));
}

/// \param first  the table's first whole row
bool isDamagedRow(const Words& cells, const Words& first, char separator) {
  if (cells.empty() || numberIn(cells[0])) return !cells.empty();
  if (std::any_of(cells.begin(), cells.end(), [](auto& cell) {
        return namesGeometry(cell) && cell.find('(') != std::string::npos;
      })) {
    return true;
  }
  const bool hasFraction = std::any_of(cells.begin(), cells.end(), [](const std::string& cell) {
    const double number = numberIn(cell).value_or(0);
    return number != std::floor(number);
  });
  const bool rowsHaveNames = !numberIn(first[0]);
  if (rowsHaveNames && cells.size() > 1 && numberIn(cells[1])) return true;
  if (separator != ' ') return hasFraction || numbersIn(cells) > 1;
  // Blanks also separate the words of a title, which may hold numbers.
  const bool isProse = std::any_of(cells.begin(), cells.end(), isProseWord);
  return (hasFraction && cells.size() >= first.size()) ||
         (!isProse && numbersIn(cells) > 1 && 2 * numbersIn(cells) >= cells.size());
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

void requireTitle(const TableLine& line, const Words& first, char separator, const Scanner& in) {
  in.require(line.isComment || !isDamagedRow(cellsOf(line.content, separator), first, separator),
             "this row is neither a title, a heading nor a whole row of data.\n",
             "Complete it, or if it is a title, put # before it.");
  for (const char other : {',', ';', '\t', '|', ' '}) {
    const bool mayBeProse = other == ' ' && (line.isComment || separator != ' ');
    in.require(!isLikeAHeading(cellsOf(line.content, other), first.size(), mayBeProse),
               "the heading does not say which columns are the coordinates.", headingAdvice,
               " If this line is a title, remove it.");
  }
}

}  // namespace

TableHead headOf(const std::vector<TableLine>& lines, Scanner& in) {
  TableHead bare;
  for (; bare.length < lines.size(); ++bare.length) {
    const TableLine& line = lines[bare.length];
    if (!line.isComment && (bare.separator = separatorOfData(line.content)) != 0) break;
  }
  const std::string_view data = bare.length < lines.size() ? lines[bare.length].content : "";

  std::string_view below = data;
  for (size_t k = bare.length; k-- > 0;) {
    if (std::optional<TableHead> head = asHeading(lines[k], below, bare.separator)) {
      head->length = k + 1;
      return *head;
    }
    // A heading over WKT is told by that, also where a damaged row comes first.
    if (!lines[k].isComment && !wktColumnOf(cellsOf(below, bare.separator))) {
      below = lines[k].content;
    }
  }
  for (size_t k = 0; k < bare.length && !data.empty(); ++k) {
    in.blame(lines[k].mark);
    requireTitle(lines[k], cellsOf(data, bare.separator), bare.separator, in);
  }
  return bare;
}

}  // namespace TraceCap::model
