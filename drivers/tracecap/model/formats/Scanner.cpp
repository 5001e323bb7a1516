#include "model/formats/Scanner.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace TraceCap::model {
namespace {

/// DOS ends some files with Ctrl-Z.
bool isBlank(char c) { return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1A'; }

std::optional<double> parseAsInC(std::string_view word) {
  double value = 0;
  const auto [end, status] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (end != word.data() + word.size() || status == std::errc::invalid_argument) return {};
  if (status == std::errc()) return value;
  const bool underflows = lowerCase(word).find("e-") != std::string::npos;
  return underflows ? 0 : HUGE_VAL;
}

}  // namespace

std::optional<double> parseReal(std::string_view word) {
  if (word.size() > 1 && word[0] == '+' && word[1] != '-') word.remove_prefix(1);
  if (const auto value = parseAsInC(word)) return value;
  const size_t exponent = word.find_first_of("dDqQ+-", 1);
  if (exponent == std::string_view::npos) return {};
  const bool hasLetter = word[exponent] != '+' && word[exponent] != '-';
  // Fortran leaves out the letter only before three digits.
  if (!hasLetter && (word.size() - exponent != 4 || word.find('.') > exponent)) return {};
  return parseAsInC(std::string(word.substr(0, exponent)) + 'e' +
                    std::string(word.substr(exponent + (hasLetter ? 1 : 0))));
}

std::string_view trimmed(std::string_view line) {
  while (!line.empty() && isBlank(line.front())) line.remove_prefix(1);
  while (!line.empty() && isBlank(line.back())) line.remove_suffix(1);
  return line;
}

std::string lowerCase(std::string_view word) {
  std::string lower(word);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string_view takeWord(std::string_view& line) {
  size_t first = 0;
  while (first < line.size() && isBlank(line[first])) ++first;
  size_t last = first;
  while (last < line.size() && !isBlank(line[last])) ++last;
  const std::string_view word = line.substr(first, last - first);
  line.remove_prefix(last);
  return word;
}

std::vector<std::string_view> wordsOf(std::string_view line) {
  std::vector<std::string_view> words;
  for (auto word = takeWord(line); !word.empty(); word = takeWord(line)) words.push_back(word);
  return words;
}

std::string excerpt(std::string_view piece) {
  constexpr size_t longest = 60;
  return '"' + printable(piece.substr(0, longest)) + (piece.size() > longest ? "...\"" : "\"");
}

std::string exactly(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

std::string_view Scanner::line() {
  const std::string_view all = source_.content;
  last_ = position_;
  while (position_ < all.size() && all[position_] != '\n' && all[position_] != '\r') ++position_;
  const std::string_view content = all.substr(last_, position_ - last_);
  if (!atEnd()) position_ += all.substr(position_, 2) == "\r\n" ? 2 : 1;
  return content;
}

std::string_view Scanner::word() {
  std::string_view rest = source_.content.substr(position_);
  const std::string_view next = takeWord(rest);
  position_ = source_.content.size() - rest.size();
  if (!next.empty()) last_ = position_ - next.size();
  return next;
}

std::string_view Scanner::bytes(size_t count) {
  isBinary_ = true;
  last_ = position_;
  require(count <= remaining(), "the file ends in the middle of its data. Was it cut short?");
  position_ += count;
  return source_.content.substr(last_, count);
}

bool Scanner::skipPast(std::string_view marker) {
  const size_t found = source_.content.find(marker, position_);
  if (found != std::string_view::npos) position_ = found + marker.size();
  return found != std::string_view::npos;
}

double Scanner::real(std::string_view word, const char* what) const {
  require(!word.empty(), what, " is missing.", atEnd() ? " Was the file cut short?" : "");
  const std::optional<double> value = parseReal(word);
  if (!value) fail("expected ", what, ", but found ", excerpt(word), ".");
  if (!std::isfinite(*value)) fail(what, " is ", excerpt(word), ", which is not finite.");
  return *value;
}

std::int64_t Scanner::integer(std::string_view word, const char* what) const {
  std::int64_t whole = 0;
  const auto [end, status] = std::from_chars(word.data(), word.data() + word.size(), whole);
  constexpr std::int64_t limit = std::int64_t{1} << 53;
  if (status == std::errc() && end == word.data() + word.size() && whole > -limit &&
      whole < limit) {
    return whole;
  }
  const double value = real(word, what);
  if (value != std::floor(value)) fail(what, " is ", excerpt(word), ", which is no whole number.");
  if (std::abs(value) >= limit) fail(what, " is ", excerpt(word), ", which is too large to index.");
  return static_cast<std::int64_t>(value);
}

double Scanner::coordinate(std::string_view word) const {
  const double value = real(word, "a coordinate");
  require(std::abs(value) <= largestCoordinate, "the coordinate ", value, " is beyond the limit ",
          largestCoordinate, ".");
  return value;
}

std::string Scanner::place() const {
  if (isBinary_) return detail::text(source_.name, ", byte ", last_);
  size_t number = 1;
  for (size_t k = 0; k < last_; ++k) {
    const char c = source_.content[k];
    number += c == '\n' || (c == '\r' && source_.content.substr(k + 1, 1) != "\n") ? 1 : 0;
  }
  return detail::text(source_.name, ", line ", number);
}

std::string withLineFeeds(const Source& source) {
  std::string content;
  for (Scanner in(source); !in.atEnd();) content += std::string(in.line()) + '\n';
  return content;
}

}  // namespace TraceCap::model
