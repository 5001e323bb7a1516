#pragma once

#include <vector>

#include "model/formats/InputFile.hpp"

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
