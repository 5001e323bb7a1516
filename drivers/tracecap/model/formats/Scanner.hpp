// Lines, words and numbers of a text, whatever its line ends and the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "common/InputFile.hpp"
#include "core/TraceCap_Require.hpp"

namespace TraceCap::model {

/// Takes C's and Fortran's forms: "+1.", ".5", "1D-3", "1.0-100". NaN and infinity pass too.
std::optional<double> parseReal(std::string_view word);

std::string_view trimmed(std::string_view line);
std::string lowerCase(std::string_view word);
/// Removes and returns the first word; empty if there is none.
std::string_view takeWord(std::string_view& line);
std::vector<std::string_view> wordsOf(std::string_view line);

/// A piece of a file in quotes, short and safe to print.
std::string excerpt(std::string_view piece);

/// The shortest text that reads back as the same double.
std::string exactly(double value);

class Scanner {
 public:
  explicit Scanner(Source source) : source_(std::move(source)) {}

  const std::string& name() const { return source_.name; }
  bool atEnd() const { return position_ == source_.content.size(); }
  size_t remaining() const { return source_.content.size() - position_; }

  /// The rest of the current line, without its end.
  std::string_view line();
  /// The next word, on whatever line; empty at the end.
  std::string_view word();
  /// Raw bytes. From then on errors give an offset in place of a line.
  std::string_view bytes(size_t count);
  /// Moves past the next `marker`, if there is one.
  bool skipPast(std::string_view marker);

  /// `what` names the expected value in the error.
  double real(std::string_view word, const char* what) const;
  std::int64_t integer(std::string_view word, const char* what) const;
  /// A real small enough that its powers stay finite.
  double coordinate(std::string_view word) const;

  /// Where the last item began, to return to for an error.
  size_t mark() const { return last_; }
  void blame(size_t mark) { last_ = mark; }

  /// The file, and the line or byte of the last item.
  std::string place() const;

  /// Throws an Error that begins with the file and the place of the last item.
  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    detail::fail(place(), ": ", parts...);
  }
  template <class... Parts>
  void require(bool condition, const Parts&... parts) const {
    if (!condition) fail(parts...);
  }

 private:
  Source source_;
  size_t position_ = 0;
  size_t last_ = 0;
  bool isBinary_ = false;
};

/// The text with one kind of line end.
std::string withLineFeeds(const Source& source);

inline constexpr double largestCoordinate = 1e30;

}  // namespace TraceCap::model
