#include "folder/MatrixMarket.hpp"

namespace TraceCap::model {

MatrixMarketReader::MatrixMarketReader(const Source& source) : in_(source) {
  readBanner();
  readSizes();
}

void MatrixMarketReader::readBanner() {
  std::string_view line;
  while (line.empty() && !in_.atEnd()) line = trimmed(in_.line());
  const std::string banner = lowerCase(line.substr(0, 200));
  const std::string mark = "matrixmarket";
  const size_t start = banner.find_first_not_of("% \t");
  in_.require(
      start != 0 && start != std::string::npos && banner.compare(start, mark.size(), mark) == 0,
      "a Matrix Market file begins with \"%%MatrixMarket matrix coordinate real general\" ",
      "or the like, not with ", excerpt(line), ".");
  std::string_view rest = std::string_view(banner).substr(start + mark.size());
  const std::string_view object = takeWord(rest);
  const std::string_view layout = takeWord(rest);
  const std::string_view field = takeWord(rest);
  const std::string_view symmetry = takeWord(rest);

  isVector_ = object == "vector";
  isArray_ = layout == "array";
  in_.require(isVector_ || object == "matrix", "the banner's object ", excerpt(object),
              R"( must be "matrix" or "vector".)");
  in_.require(isArray_ || layout == "coordinate", "the banner's format ", excerpt(layout),
              R"( must be "coordinate" or "array".)");
  in_.require(field != "complex", "the file is complex, and only real systems can be solved.");
  in_.require(field != "pattern", "the file is a pattern without values. Save the values too.");
  in_.require(
      field == "real" || field == "double" || field == "integer" || field == "unsigned-integer",
      "the banner's field ", excerpt(field), R"( must be "real" or "integer".)");
  mirror_ = symmetry == "skew-symmetric"                         ? -1
            : symmetry == "symmetric" || symmetry == "hermitian" ? 1
                                                                 : 0;
  in_.require(mirror_ != 0 || symmetry == "general" || symmetry.empty(), "the banner's symmetry ",
              excerpt(symmetry), R"( must be "general", "symmetric" or "skew-symmetric".)");
}

void MatrixMarketReader::readSizes() {
  std::string_view line = nextDataLine();
  rows_ = in_.integer(takeWord(line), "the number of rows");
  if (!isVector_) columns_ = in_.integer(takeWord(line), "the number of columns");
  if (!isArray_) stored_ = in_.integer(takeWord(line), "the number of entries");
  in_.require(trimmed(line).empty(), "the line of sizes ends with an extra ",
              excerpt(trimmed(line)), ".");
  in_.require(rows_ >= 0 && columns_ >= 0 && stored_ >= 0, "a size is negative.");
  in_.require(mirror_ == 0 || rows_ == columns_, "a symmetric matrix must be square, not ", rows_,
              " x ", columns_, ".");

  const auto n = static_cast<double>(rows_);
  const double count = !isArray_      ? static_cast<double>(stored_)
                       : mirror_ == 0 ? n * static_cast<double>(columns_)
                                      : n * (n + mirror_) / 2;
  const double shortestEntry = isArray_ ? 2 : isVector_ ? 4 : 6;
  in_.require(count * shortestEntry <= static_cast<double>(in_.remaining() + 1),
              "the header promises ", exactly(count), " entries, which the remaining ",
              in_.remaining(), " bytes cannot hold. Was the file cut short?");
  stored_ = static_cast<std::int64_t>(count);
}

std::string_view MatrixMarketReader::nextDataLine() {
  while (!in_.atEnd()) {
    const std::string_view line = in_.line();
    const std::string_view data = trimmed(line.substr(0, line.find('%')));
    if (!data.empty()) return data;
  }
  return {};
}

void MatrixMarketReader::read(const Visit& visit) {
  const Visit emit = [&](std::int64_t i, std::int64_t j, double value) {
    if (value == 0) return;
    visit(i, j, value);
    if (mirror_ != 0 && i != j) visit(j, i, mirror_ * value);
  };
  isArray_ ? readArray(emit) : readCoordinates(emit);
  in_.require(nextDataLine().empty(), "the file goes on after the ", stored_,
              " entries that its header promises. Correct the count.");
}

void MatrixMarketReader::readCoordinates(const Visit& emit) {
  bool hasLower = false;
  bool hasUpper = false;
  for (std::int64_t k = 0; k < stored_; ++k) {
    std::string_view line = nextDataLine();
    in_.require(!line.empty(), "the file ends after ", k, " of its ", stored_,
                " entries. Was it cut short?");
    const std::int64_t i = in_.integer(takeWord(line), "a row index");
    const std::int64_t j = isVector_ ? 1 : in_.integer(takeWord(line), "a column index");
    const double value = in_.real(takeWord(line), "a value");
    in_.require(trimmed(line).empty(), "an entry has more than its indices and one value.");
    in_.require(i >= 1 && i <= rows_ && j >= 1 && j <= columns_, "the index (", i, ", ", j,
                ") is out of range for a ", rows_, " x ", columns_,
                " matrix. Indices count from 1.");
    hasLower = hasLower || (i > j && value != 0);
    hasUpper = hasUpper || (i < j && value != 0);
    in_.require(
        mirror_ == 0 || !hasLower || !hasUpper,
        "a symmetric file holds one triangle, and this one has entries on both sides of the "
        "diagonal. If it holds the whole matrix, call it \"general\".");
    in_.require(mirror_ >= 0 || i != j || value == 0, "a skew-symmetric matrix has no diagonal.");
    emit(i - 1, j - 1, value);
  }
}

void MatrixMarketReader::readArray(const Visit& emit) {
  const auto firstRow = [&](std::int64_t j) { return mirror_ == 0 ? 0 : mirror_ > 0 ? j : j + 1; };
  std::string_view line;
  std::int64_t j = 0;
  std::int64_t i = firstRow(0);
  bool isOnePerLine = true;
  for (std::int64_t k = 0; k < stored_; ++k) {
    isOnePerLine = isOnePerLine && line.empty();
    if (line.empty()) line = nextDataLine();
    in_.require(!line.empty(), "the file ends after ", k, " of its ", stored_,
                " values. Was it cut short?");
    in_.require(isOnePerLine || rows_ == 1 || columns_ == 1,
                "a matrix in array format has one value per line, running down each column.");
    emit(i, j, in_.real(takeWord(line), "a value"));
    if (++i == rows_) i = firstRow(++j);
  }
  in_.require(line.empty(), "the file has more than the ", stored_, " values it promises.");
}

void writeArray(std::ostream& out, size_t rows, const std::vector<double>& values,
                bool asIntegers) {
  out << "%%MatrixMarket matrix array " << (asIntegers ? "integer" : "real") << " general\n"
      << rows << ' ' << (rows > 0 ? values.size() / rows : 1) << '\n';
  for (const double value : values) out << exactly(value) << '\n';
}

void writeCoordinateHeader(std::ostream& out, size_t rows, size_t columns, size_t entries) {
  out << "%%MatrixMarket matrix coordinate real general\n"
      << rows << ' ' << columns << ' ' << entries << '\n';
}

void writeCoordinate(std::ostream& out, size_t row, size_t column, double value) {
  out << row + 1 << ' ' << column + 1 << ' ' << exactly(value) << '\n';
}

}  // namespace TraceCap::model
