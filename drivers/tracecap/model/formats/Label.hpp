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
  bool hasAny(const std::vector<std::string>& sought) const;
  /// Whether it is one of these words, apart from others such as "mean" or "vessel".
  bool means(const std::vector<std::string>& synonyms) const;
  /// Whether it has a word for a radius or a diameter, or for the latter.
  bool isWidth() const { return isDiameter() || hasAny({"radius", "radii", "rad", "r"}); }
  bool isDiameter() const { return hasAny({"diameter", "diameters", "diam", "dia", "d"}); }

  /// In lower case, without the unit.
  std::vector<std::string> words;
  std::string unit;
  /// The unit, if it is one of length.
  std::optional<double> metres;
};

std::optional<double> metresIn(const std::string& unit);

/// What an expression calls a column: "Radial conductivity (m/s)" is radial_conductivity.
std::string identifierOf(std::string_view label);

/// Whether it is a small word that marks a sentence, such as "of" or "the".
bool isProseWord(const std::string& word);

inline bool isAmong(const std::string& word, const std::vector<std::string>& words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

}  // namespace TraceCap::model
