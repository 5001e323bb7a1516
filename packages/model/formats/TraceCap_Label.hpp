#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace TraceCap::model {

/// The name of a column, such as "avgRadius [µm]", taken apart.
struct Label {
  explicit Label(std::string_view written);

  /// All words in one.
  std::string joined() const;
  /// Whether it is one of these words, apart from others such as "mean" or "vessel".
  bool means(const std::vector<std::string>& synonyms) const;

  /// In lower case, without the unit.
  std::vector<std::string> words;
  /// The unit, if it is one of length.
  std::optional<double> metres;
  bool hasOtherUnit = false;
};

std::optional<double> metresIn(const std::string& unit);

/// What an expression calls a column: "Radial conductivity (m/s)" is radial_conductivity.
std::string identifierOf(std::string_view label);

inline bool isAmong(const std::string& word, const std::vector<std::string>& words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

}  // namespace TraceCap::model
