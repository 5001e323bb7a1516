// NIST's Matrix Market format for real matrices and vectors.
//
// Tpetra's reader is not used: it takes only some of the forms, and gathers the file on one rank.
#pragma once

#include <functional>
#include <ostream>

#include "model/formats/Scanner.hpp"

namespace TraceCap::model {

class MatrixMarketReader {
 public:
  /// Reads the header, and refuses counts that the file is too short to hold.
  explicit MatrixMarketReader(const Source& source);

  std::int64_t rows() const { return rows_; }
  std::int64_t columns() const { return columns_; }
  /// No more than this many entries will be visited.
  std::int64_t entryBound() const { return stored_ * (mirror_ == 0 ? 1 : 2); }

  /// Visits the nonzeros with indices from 0, mirrored ones too. Duplicates are to be summed.
  using Visit = std::function<void(std::int64_t row, std::int64_t column, double value)>;
  void read(const Visit& visit);

 private:
  void readBanner();
  void readSizes();
  std::string_view nextDataLine();
  void readCoordinates(const Visit& emit);
  void readArray(const Visit& emit);

  Scanner in_;
  bool isVector_ = false;
  bool isArray_ = false;
  /// The factor on mirrored entries: 0 if general, 1 if symmetric, -1 if skew.
  int mirror_ = 0;
  std::int64_t rows_ = 0;
  std::int64_t columns_ = 1;
  std::int64_t stored_ = 0;
};

/// `values` runs down each column in turn.
void writeArray(std::ostream& out, size_t rows, const std::vector<double>& values,
                bool asIntegers = false);

void writeCoordinateHeader(std::ostream& out, size_t rows, size_t columns, size_t entries);
/// Indices count from 0.
void writeCoordinate(std::ostream& out, size_t row, size_t column, double value);

}  // namespace TraceCap::model
