#include "core/TraceCap_Require.hpp"

#include <algorithm>
#include <numeric>

namespace TraceCap::detail {
namespace {

/// Levenshtein distance, ignoring letter case.
size_t editDistance(const std::string& a, const std::string& b) {
  const auto lower = [](char c) { return std::tolower(c, std::locale::classic()); };
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replaced = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string quotedList(const std::vector<std::string>& names) {
  std::string list;
  for (const auto& name : names) list += (list.empty() ? "\"" : ", \"") + name + '"';
  return list;
}

bool isMisspelt(const std::string& given, const std::vector<std::string>& choices) {
  return std::find(choices.begin(), choices.end(), given) == choices.end() &&
         std::any_of(choices.begin(), choices.end(),
                     [&](auto& choice) { return editDistance(given, choice) <= 2; });
}

std::string suggestion(const std::string& given, const std::vector<std::string>& choices) {
  const auto nearest = std::min_element(choices.begin(), choices.end(), [&](auto& a, auto& b) {
    return editDistance(given, a) < editDistance(given, b);
  });
  const bool isNear = nearest != choices.end() &&
                      editDistance(given, *nearest) <= std::max<size_t>(2, nearest->size() / 2);
  return (isNear ? text("Did you mean \"", *nearest, "\"? ") : "") +
         text("The choices are ", quotedList(choices), ".");
}

}  // namespace TraceCap::detail
