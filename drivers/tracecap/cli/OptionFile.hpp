// CLI11's own reader cannot open the files that users have. It splits a value such as diag(1, 2),
// ends one at a "#" in quotes, drops a repeated option that the command line adds to, and names no
// line.
#pragma once

#include <vector>

#include "common/InputFile.hpp"

namespace TraceCap::model {

struct OptionLine {
  std::string name;
  std::string value;
  /// From 1.
  size_t line;
};

/// Lines of "name = value" or "--name value". A "#" begins a comment, unless it is inside a word or
/// quotes. Quotes around a value are dropped. A name that is not among `known` is an error.
std::vector<OptionLine> readOptionFile(const Source& source, const std::vector<std::string>& known);

}  // namespace TraceCap::model
