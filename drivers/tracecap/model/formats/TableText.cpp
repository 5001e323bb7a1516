#include "model/formats/TableText.hpp"

#include <algorithm>

namespace TraceCap::model {
namespace {

/// Follows a line's quotes. One inside a word, as in 5", is an ordinary character.
class Quotes {
 public:
  bool areOpen() const { return areOpen_; }

  /// Whether c is part of a cell's text.
  bool pass(char c) {
    const bool isDoubled = c == '"' && last_ == closing;
    const bool isSign = c == '"' && (areOpen_ || isDoubled ||
                                     std::string_view(",;\t =").find(last_) != std::string::npos);
    if (isSign) areOpen_ = !areOpen_;
    last_ = isSign && !areOpen_ ? closing : c;
    return !isSign || isDoubled;
  }

 private:
  static constexpr char closing = '\0';
  bool areOpen_ = false;
  char last_ = ' ';
};

/// "Fault #3" is a name, and "0 1 #3" has a comment.
bool startsComment(std::string_view line, size_t k) {
  if (line[k] != '#' || k == 0 || (line[k - 1] != ' ' && line[k - 1] != '\t')) return false;
  const std::string_view start = trimmed(line.substr(0, k));
  const char before = start.empty() ? ' ' : start.back();
  const bool goesOnAsRow = std::count_if(line.begin() + k, line.end(), [](char c) {
                             return c == ',' || c == ';' || c == '\t';
                           }) > 3;
  return !goesOnAsRow &&
         (line.substr(k + 1, 1) == " " || (line[k - 1] == ' ' && before >= '0' && before <= '9'));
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

}  // namespace

std::vector<TableLine> tableLinesOf(Scanner& in) {
  std::vector<TableLine> lines;
  for (bool followsGap = false; !in.atEnd();) {
    std::string_view line = in.line();
    const size_t mark = in.mark();
    const bool isEmpty = line.find_first_not_of(" \t\v\f\x1A,;\"") == std::string::npos;
    if (const size_t sign = commentSignOf(trimmed(line)); sign > 0) {
      lines.push_back({trimmed(line).substr(sign), mark, true, false});
      followsGap = true;
      continue;
    }
    Quotes quotes;
    for (size_t k = 0; !isEmpty && (k < line.size() || quotes.areOpen());) {
      if (k == line.size()) {
        in.blame(mark);
        in.require(!in.atEnd(), "a quote is not closed.");
        const std::string_view more = in.line();
        line = {line.data(), static_cast<size_t>(more.data() - line.data()) + more.size()};
      } else if (!quotes.areOpen() && startsComment(line, k)) {
        line = line.substr(0, k);
      } else {
        quotes.pass(line[k++]);
      }
    }
    if (!isEmpty) lines.push_back({line, mark, false, followsGap});
    followsGap = isEmpty;
  }
  return lines;
}

Words cellsOf(std::string_view line, char separator) {
  Words cells(1);
  Quotes quotes;
  int depth = 0;
  const size_t lastBracket = line.find_last_of(")]");
  for (size_t k = 0; k < line.size(); ++k) {
    const char c = line[k];
    if (!quotes.pass(c)) continue;
    const bool opens = !quotes.areOpen() && (c == '(' || c == '[');
    if (opens && separator == ' ' && cells.back().empty() && cells.size() > 1) cells.pop_back();
    if (opens && lastBracket != std::string::npos && k < lastBracket &&
        (depth > 0 || separator == ' ' || namesGeometry(cells.back()))) {
      ++depth;
    }
    if (!quotes.areOpen() && (c == ')' || c == ']')) {
      depth = k == lastBracket ? 0 : std::max(0, depth - 1);
    }
    if (quotes.areOpen() || depth > 0 || (c != separator && (separator != ' ' || c != '\t'))) {
      cells.back() += c;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool namesGeometry(const std::string& cell) {
  const std::string start = lowerCase(std::string_view(cell).substr(0, 40));
  return start.find("linestring") != std::string::npos ||
         start.find("polygon") != std::string::npos;
}

std::optional<double> numberIn(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');
  return parseReal(cell);
}

size_t numbersIn(const Words& cells) {
  return std::count_if(cells.begin(), cells.end(),
                       [](auto& cell) { return numberIn(cell).has_value(); });
}

}  // namespace TraceCap::model
