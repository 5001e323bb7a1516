// Splitting a table, as spreadsheets and scripts save it, into lines and cells.
#pragma once

#include "model/formats/Scanner.hpp"

namespace TraceCap::model {

using Words = std::vector<std::string>;

struct TableLine {
  /// Empty beyond the last.
  const std::string& operator[](size_t column) const;
  /// Whether all of these cells are empty or NaN.
  bool lacks(const std::vector<size_t>& columns) const;

  /// Without a comment's sign. A quoted cell may span lines of the file.
  std::string_view content;
  Words cells;
  size_t mark;
  bool isComment;
  /// An empty line or a comment.
  bool followsGap;
};

/// The one under which the first lines have the most numbers. A blank stands for any run of spaces
/// and tabs.
char separatorOf(Scanner in);

/// Those that are not empty.
std::vector<TableLine> tableLinesOf(Scanner& in, char separator);

/// Without quotes, a comment after them, and empty ones at the end. WKT stays whole without quotes,
/// and so does a word with its unit in brackets.
Words cellsOf(std::string_view line, char separator);

/// With this decimal mark, a point or a comma. The other may separate thousands.
std::optional<double> numberIn(std::string cell, char mark);
/// With either.
std::optional<double> numberIn(const std::string& cell);
size_t numbersIn(const Words& cells);

}  // namespace TraceCap::model
