// Writing a Tpetra matrix's arrays in place, which is several times as fast as inserting entries.
#pragma once

#include "core/TraceCap_Threads.hpp"
#include "sparse/TraceCap_Entries.hpp"

namespace TraceCap::detail {

/// Writes compressed rows in local indices, row by row, into a RowBuilder's arrays.
class RowWriter {
 public:
  /// It is quickest if the columns ascend within a row. A repeated one is summed.
  void add(LO column, double value) {
    isSorted_ &= std::exchange(lastColumn_, column) < column;
    columns_[size_] = column;
    values_[size_++] = value;
  }

  void endRow() {
    if (!isSorted_) {
      size_ = rowStart_ + sortRow(columns_ + rowStart_, values_ + rowStart_, size_ - rowStart_);
    }
    starts_[++row_] = rowStart_ = size_;
    lastColumn_ = -1;
    isSorted_ = true;
  }

 private:
  friend class RowBuilder;
  /// Returns its new length.
  static size_t sortRow(LO* columns, double* values, size_t length);

  size_t* starts_ = nullptr;
  LO* columns_ = nullptr;
  double* values_ = nullptr;
  size_t size_ = 0;
  size_t rowStart_ = 0;
  LO row_ = 0;
  LO lastColumn_ = -1;
  bool isSorted_ = true;
};

class RowBuilder : public RowWriter {
 public:
  /// `capacity` bounds the number of entries.
  RowBuilder(LO rows, size_t capacity);

  /// How many rows, and at most how many entries, come of the sources before this one.
  using Extent = std::function<std::pair<LO, size_t>(LO source)>;
  /// Adds what write(sources, writer) makes of each thread's share. It returns its writer.
  void addOnThreads(LO sources, const Extent& before,
                    const std::function<RowWriter(Range, RowWriter)>& write);

  MatrixPtr finish(const MapPtr& rows, const MapPtr& columnMap, const MapPtr& domain);

 private:
  using Local = Matrix::local_matrix_device_type;
  using Starts = Local::row_map_type::non_const_type;
  using Columns = Local::index_type::non_const_type;
  using Values = Local::values_type;

  Starts::host_mirror_type allStarts_;
  Columns::host_mirror_type allColumns_;
  Values::host_mirror_type allValues_;
};

}  // namespace TraceCap::detail
