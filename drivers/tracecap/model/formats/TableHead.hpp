// The top of a table: its separator, and its heading if it has one. Any line above a table without
// a heading must be a title beyond doubt, or the file is refused.
#pragma once

#include "model/formats/TableText.hpp"

namespace TraceCap::model {

struct TableHead {
  /// Empty, or one that layoutOf() understands.
  Words heading;
  /// 0 if no line shows one.
  char separator = 0;
  /// The number of lines down to the heading, or above the first row.
  size_t length = 0;
};

/// \param in  names the line in errors
TableHead headOf(const std::vector<TableLine>& lines, Scanner& in);

}  // namespace TraceCap::model
