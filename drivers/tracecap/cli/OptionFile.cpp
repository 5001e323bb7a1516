#include "cli/OptionFile.hpp"

#include <algorithm>

#include "model/formats/Scanner.hpp"

namespace TraceCap::model {
namespace {

/// Text that was copied from a web page has no-break spaces.
std::string withPlainSpaces(std::string_view line) {
  std::string plain;
  for (const char c : line) {
    if (c == '\xA0' && !plain.empty() && plain.back() == '\xC2') {
      plain.back() = ' ';
    } else {
      plain += c;
    }
  }
  return plain;
}

std::string_view valueIn(std::string_view rest, const Scanner& in) {
  rest = trimmed(rest);
  if (rest.empty() || (rest[0] != '"' && rest[0] != '\'')) {
    return rest.substr(0, 1) == "#"
               ? ""
               : trimmed(rest.substr(0, std::min(rest.find(" #"), rest.find("\t#"))));
  }
  const size_t close = rest.find(rest[0], 1);
  in.require(close != std::string_view::npos, "a quote is not closed.");
  const std::string_view after = trimmed(rest.substr(close + 1));
  in.require(after.empty() || after[0] == '#', "the line goes on after its quoted value.");
  return rest.substr(1, close - 1);
}

}  // namespace

std::vector<OptionLine> readOptionFile(const Source& source,
                                       const std::vector<std::string>& known) {
  Scanner in(source);
  std::vector<OptionLine> options;
  for (size_t number = 1; !in.atEnd(); ++number) {
    const std::string whole = withPlainSpaces(in.line());
    std::string_view line = trimmed(whole);
    if (line.empty() || line[0] == '#' || line[0] == ';') continue;
    if (line.substr(0, 2) == "--") line.remove_prefix(2);
    const std::string name(line.substr(0, line.find_first_of(" \t=")));
    if (std::find(known.begin(), known.end(), name) == known.end()) {
      in.fail("there is no option ", excerpt(name), ".\n",
              detail::suggestion(name.substr(0, 60), known));
    }
    line = trimmed(line.substr(name.size()));
    if (line.substr(0, 1) == "=") line.remove_prefix(1);
    options.push_back({name, std::string(valueIn(line, in)), number});
  }
  return options;
}

}  // namespace TraceCap::model
