// Splitting a table, as spreadsheets and scripts save it, into lines and cells.
#pragma once

#include "model/formats/Scanner.hpp"

namespace TraceCap::model {

using Words = std::vector<std::string>;

struct TableLine {
  /// Without a comment's sign, or a comment at its end. A quoted cell may span lines of the file.
  std::string_view content;
  size_t mark;
  bool isComment;
  /// An empty line or a comment.
  bool followsGap;
};

/// Those that are not empty.
std::vector<TableLine> tableLinesOf(Scanner& in);

/// Without quotes, and without empty ones at the end. A blank separator stands for any run of
/// spaces and tabs, and leaves a unit in brackets with its word. WKT stays whole without quotes.
Words cellsOf(std::string_view line, char separator);

/// Whether a cell begins like WKT.
bool namesGeometry(const std::string& cell);

/// With a decimal point or a decimal comma.
std::optional<double> numberIn(std::string cell);
size_t numbersIn(const Words& cells);

}  // namespace TraceCap::model
