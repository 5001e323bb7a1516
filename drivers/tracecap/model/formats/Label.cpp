#include "model/formats/Label.hpp"

#include <map>
#include <numeric>

#include "model/formats/Scanner.hpp"

namespace TraceCap::model {
namespace {

bool isUpper(char c) { return c >= 'A' && c <= 'Z'; }
bool isLower(char c) { return c >= 'a' && c <= 'z'; }

/// The runs of letters and digits, in lower case. Either sign for micro becomes a u.
std::vector<std::string> runsIn(std::string_view written, bool splitsCamelCase) {
  std::vector<std::string> runs(1);
  char last = ' ';
  for (const char c : written) {
    const bool isMicro = c == '\xB5' || (c == '\xBC' && last == '\xCE');
    const bool isPart = isUpper(c) || isLower(c) || (c >= '0' && c <= '9');
    if (!runs.back().empty() && (!isPart || (splitsCamelCase && isUpper(c) && isLower(last)))) {
      runs.emplace_back();
    }
    if (isPart || isMicro) runs.back() += isMicro ? "u" : lowerCase({&c, 1});
    last = c;
  }
  if (runs.back().empty()) runs.pop_back();
  return runs;
}

}  // namespace

std::optional<double> metresIn(const std::string& unit) {
  static const std::map<std::string, double> units{
      {"km", 1e3},  {"m", 1},     {"inch", 0.0254}, {"ft", 0.3048},    {"dm", 0.1}, {"cm", 1e-2},
      {"mm", 1e-3}, {"um", 1e-6}, {"micron", 1e-6}, {"microns", 1e-6}, {"nm", 1e-9}};
  static const std::map<std::string, double> prefixes{
      {"", 1}, {"kilo", 1e3}, {"centi", 1e-2}, {"milli", 1e-3}, {"micro", 1e-6}, {"nano", 1e-9}};
  for (const auto& [prefix, factor] : prefixes) {
    if (unit.rfind(prefix, 0) == 0 &&
        isAmong(unit.substr(prefix.size()), {"metre", "metres", "meter", "meters"})) {
      return factor;
    }
  }
  const auto found = units.find(unit);
  return found == units.end() ? std::nullopt : std::optional(found->second);
}

Label::Label(std::string_view written) {
  const size_t bracket = std::min(written.size(), written.find_first_of("(["));
  words = runsIn(written.substr(0, bracket), true);
  for (const std::string& run : runsIn(written.substr(bracket), false)) {
    unit += (unit.empty() ? "" : " ") + run;
  }
  if (written.find("°") != std::string::npos && unit.empty()) unit = "deg";
  if (unit.empty() && words.size() > 1 && metresIn(words.back())) {
    unit = words.back();
    words.pop_back();
    if (words.back() == "in") words.pop_back();
  }
  metres = metresIn(unit == "in" ? "inch" : unit);
}

std::string Label::joined() const {
  return std::accumulate(words.begin(), words.end(), std::string());
}

bool Label::hasAny(const std::vector<std::string>& sought) const {
  return std::find_first_of(words.begin(), words.end(), sought.begin(), sought.end()) !=
         words.end();
}

bool Label::means(const std::vector<std::string>& synonyms) const {
  static const std::vector<std::string> qualifiers{
      "avg",  "average", "mean",  "vessel", "root", "segment",    "seg",      "edge",
      "node", "inner",   "lumen", "tube",   "pipe", "equivalent", "cylinder", "throat"};
  const auto countOf = [&](const std::vector<std::string>& kind) {
    return static_cast<size_t>(
        std::count_if(words.begin(), words.end(), [&](auto& word) { return isAmong(word, kind); }));
  };
  return countOf(synonyms) == 1 && countOf(qualifiers) + 1 == words.size();
}

bool isProseWord(const std::string& word) {
  return isAmong(lowerCase(word), {"and", "are", "as", "at", "by", "for", "in", "is", "of", "on",
                                   "the", "this", "with"});
}

std::string identifierOf(std::string_view label) {
  std::string name;
  for (const std::string& run : runsIn(label.substr(0, label.find_first_of("([")), false)) {
    name += (name.empty() && isLower(run[0]) ? "" : "_") + run;
  }
  return name;
}

}  // namespace TraceCap::model
