#include "model/formats/TableText.hpp"

#include <csv.h>

#include <algorithm>

#include "model/formats/Label.hpp"
#include "model/formats/Wkt.hpp"

namespace TraceCap::model {
namespace {

/// Nothing if a quote stays open.
std::optional<Words> fieldsOf(std::string_view line, char separator, unsigned char options = 0) {
  std::string record = std::string(line) + '\n';
  if (separator == ' ') std::replace(record.begin(), record.end(), '\t', ' ');
  struct {
    Words fields;
    bool isWhole = false;
  } found;
  using Found = decltype(found);
  const auto addField = [](void* start, size_t size, void* to) {
    static_cast<Found*>(to)->fields.emplace_back(trimmed({static_cast<char*>(start), size}));
  };
  const auto end = [](int, void* of) { static_cast<Found*>(of)->isWhole = true; };
  csv_parser parser{};
  csv_init(&parser, options | CSV_REPALL_NL);
  csv_set_delim(&parser, separator);
  csv_parse(&parser, record.data(), record.size(), addField, end, &found);
  csv_free(&parser);
  return found.isWhole ? std::optional(std::move(found.fields)) : std::nullopt;
}

/// "3 # deep" ends in a comment, and "Fault #3" or the colour "#ff0000" does not.
size_t commentIn(const std::string& field, char separator) {
  const size_t sign = field.find('#');
  if (sign == std::string::npos) return sign;
  const bool isComment =
      sign == 0 ? separator == ' ' || field.size() == 1 || field[1] == ' '
                : field[sign - 1] <= ' ' && numberIn(std::string(trimmed(field.substr(0, sign))));
  return isComment ? sign : std::string::npos;
}

Words cellsFrom(const Words& fields, char separator) {
  Words cells;
  std::ptrdiff_t openBrackets = 0;
  for (const std::string& field : fields) {
    if (separator == ' ' && field.empty()) continue;
    if (const size_t sign = commentIn(field, separator); sign != std::string::npos) {
      cells.emplace_back(trimmed(field.substr(0, sign)));
      break;
    }
    const bool isBracketed = separator == ' ' && (field[0] == '(' || field[0] == '[');
    if (openBrackets > 0 || (isBracketed && !cells.empty())) {
      cells.back() += separator + field;
    } else {
      cells.push_back(field);
    }
    if (isBracketed || openBrackets > 0 || beginsLikeWkt(field)) {
      for (const char c : field) openBrackets += (c == '(' || c == '[') - (c == ')' || c == ']');
    }
    openBrackets = std::max<std::ptrdiff_t>(openBrackets, 0);
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// The length of the sign with which a line begins as a comment; or 0. GMT heads polylines with
/// ">".
size_t commentSignOf(std::string_view line) {
  const auto startsWith = [&](std::string_view sign) {
    return line.substr(0, sign.size()) == sign;
  };
  for (const char* error : {"#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!"}) {
    if (startsWith(error)) return 0;
  }
  for (const std::string_view sign : {"#", "%", "//", "> ", ">-"}) {
    if (startsWith(sign)) return sign.size();
  }
  return line == ">" ? 1 : 0;
}

/// What the wrong separator leaves of numbers, such as "5;0" of "0,5;0,5".
bool isShredded(const std::string& cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789.,; \t") == std::string::npos &&
         !numberIn(cell);
}

}  // namespace

const std::string& TableLine::operator[](size_t column) const {
  static const std::string empty;
  return column < cells.size() ? cells[column] : empty;
}

bool TableLine::lacks(const std::vector<size_t>& columns) const {
  return std::all_of(columns.begin(), columns.end(), [&](size_t k) {
    return isAmong(lowerCase((*this)[k]), {"", "nan", "na"});
  });
}

char separatorOf(Scanner in) {
  constexpr size_t enough = 200;
  std::vector<std::string_view> lines;
  while (!in.atEnd() && lines.size() < enough) {
    if (const auto line = in.line(); commentSignOf(trimmed(line)) == 0) lines.push_back(line);
  }
  const auto merit = [&](char separator) {
    double numbers = 0;
    int splitLines = 0;
    for (const std::string_view line : lines) {
      const Words cells = cellsOf(line, separator);
      if (cells.size() < 2 && !wktColumnOf(cells)) continue;
      numbers += static_cast<double>(numbersIn(cells) + (wktColumnOf(cells) ? 1 : 0)) -
                 static_cast<double>(std::count_if(cells.begin(), cells.end(), isShredded));
      splitLines += cells.size() > 1 ? 1 : 0;
    }
    // Blanks also split the number off a name such as "Fault 1", and the words of a title.
    return separator == ' ' ? std::pair(0.6 * numbers, splitLines) : std::pair(numbers, splitLines);
  };
  return std::max({';', '\t', ',', ' '}, [&](char a, char b) { return merit(a) < merit(b); });
}

std::vector<TableLine> tableLinesOf(Scanner& in, char separator) {
  std::vector<TableLine> lines;
  for (bool followsGap = false; !in.atEnd();) {
    std::string_view line = in.line();
    const size_t mark = in.mark();
    if (const size_t sign = commentSignOf(trimmed(line)); sign > 0) {
      line = trimmed(line).substr(sign);
      lines.push_back({line, cellsOf(line, separator), mark, true, false});
      followsGap = true;
      continue;
    }
    std::optional<Words> fields = fieldsOf(line, separator);
    if (!fields) {
      for (auto quotes = std::count(line.begin(), line.end(), '"');
           quotes % 2 == 1 && !in.atEnd();) {
        const std::string_view more = in.line();
        quotes += std::count(more.begin(), more.end(), '"');
        line = {line.data(), static_cast<size_t>(more.data() - line.data()) + more.size()};
      }
      // A stray quote must not swallow rows.
      fields = fieldsOf(line, separator, CSV_STRICT);
      in.blame(mark);
    }
    if (!fields) in.fail("a quote is not closed at the end of its cell.");
    Words cells = cellsFrom(*fields, separator);
    const bool isEmpty = cells.empty() || line.find_first_not_of(",; \t") == std::string::npos;
    if (!isEmpty) lines.push_back({line, std::move(cells), mark, false, followsGap});
    followsGap = isEmpty;
  }
  return lines;
}

Words cellsOf(std::string_view line, char separator) {
  return cellsFrom(fieldsOf(line, separator).value_or(Words()), separator);
}

std::optional<double> numberIn(std::string cell, char mark) {
  const char other = mark == ',' ? '.' : ',';
  if (size_t at = cell.find(other); at != std::string::npos) {
    const size_t first = cell.find_first_not_of("+-");
    const size_t end =
        std::min(cell.size(), cell.find_first_not_of(std::string("+-0123456789") + other));
    if (at == first || at > first + 3 || cell[first] == '0' || end < at || (end - at) % 4 != 0) {
      return {};
    }
    for (size_t left = (end - at) / 4; left > 0; --left, at += 3) {
      if (cell[at] != other) return {};
      cell.erase(at, 1);
    }
    if (cell.find(other) != std::string::npos) return {};
  }
  std::replace(cell.begin(), cell.end(), mark, '.');
  return parseReal(cell);
}

std::optional<double> numberIn(const std::string& cell) {
  const std::optional<double> number = numberIn(cell, '.');
  return number ? number : numberIn(cell, ',');
}

size_t numbersIn(const Words& cells) {
  return std::count_if(cells.begin(), cells.end(),
                       [](auto& cell) { return numberIn(cell).has_value(); });
}

}  // namespace TraceCap::model
