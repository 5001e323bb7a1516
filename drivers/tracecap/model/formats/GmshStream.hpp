#pragma once

#include <cstring>

#include "model/formats/Scanner.hpp"
#include "model/geometry/Mesh.hpp"

namespace TraceCap::model {

/// The numbers of a section, which are words in an ASCII file and raw values in a binary one.
class GmshStream : public Scanner {
 public:
  using Scanner::Scanner;

  /// Reads the body of $MeshFormat, and tells whether the version is 4.1.
  bool readFormat() {
    const std::string_view version = word();
    const bool isVersion4 = version == "4.1";
    require(isVersion4 || version == "2" || version.substr(0, 2) == "2.", "MSH version ",
            excerpt(version),
            " cannot be read. Save the mesh with \"-format msh41\" or \"msh22\".");
    swapsBytes_ = false;
    isBinary_ = integer(word(), "the file type") != 0;
    const Id dataSize = integer(word(), "the data size");
    if (!isBinary_) return isVersion4;
    require(dataSize == 8 || (isVersion4 && dataSize == 4), "the data size must be 8.");
    sizeBytes_ = dataSize;
    line();
    const auto one = raw<std::int32_t>();
    swapsBytes_ = one != 1;
    require(one == 1 || one == 1 << 24,
            "the binary header is damaged. Was the file saved as text?");
    return isVersion4;
  }

  bool isBinary() const { return isBinary_; }
  Id smallInteger(const char* what) {
    return isBinary_ ? raw<std::int32_t>() : integer(word(), what);
  }
  Id largeInteger(const char* what) {
    return isBinary_ && sizeBytes_ == 8 ? raw<std::int64_t>() : smallInteger(what);
  }
  void skipReals(Id count) {
    for (Id k = 0; k < count; ++k) isBinary_ ? bytes(sizeof(double)) : word();
  }
  /// NaN for what is no number.
  double datum() { return isBinary_ ? raw<double>() : parseReal(word()).value_or(NAN); }
  /// The rest of the line, without its quotes.
  std::string quotedName() {
    std::string_view given = trimmed(line());
    if (given.size() > 1 && given.front() == '"' && given.back() == '"') {
      given = given.substr(1, given.size() - 2);
    }
    return std::string(given);
  }
  Point point() {
    Point x;
    for (double& value : x) {
      value = isBinary_ ? raw<double>() : coordinate(word());
      require(std::abs(value) <= largestCoordinate, "a coordinate is ", value, ".");
    }
    return x;
  }

  /// A count of items that take two bytes or more each.
  Id plausible(Id count, const char* what) const {
    require(count >= 0 && static_cast<size_t>(count) <= remaining() / 2, "the count of ", what,
            " is ", count, ", which the remaining ", remaining(),
            " bytes cannot hold. Was the file cut short?");
    return count;
  }
  Id count(const char* what) { return plausible(largeInteger("a count"), what); }
  /// A count on a line of its own, which is text in binary files too.
  Id textCount(const char* what) {
    const Id value = integer(word(), "a count");
    line();
    return plausible(value, what);
  }

 private:
  template <class T>
  T raw() {
    std::array<char, sizeof(T)> buffer{};
    bytes(sizeof(T)).copy(buffer.data(), sizeof(T));
    if (swapsBytes_) std::reverse(buffer.begin(), buffer.end());
    T value{};
    std::memcpy(&value, buffer.data(), sizeof(T));
    return value;
  }

  bool isBinary_ = false;
  bool swapsBytes_ = false;
  Id sizeBytes_ = 8;
};

}  // namespace TraceCap::model
