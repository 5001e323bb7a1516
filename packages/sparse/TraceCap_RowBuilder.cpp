#include "sparse/TraceCap_RowBuilder.hpp"

#include <optional>

#include "core/TraceCap_Memory.hpp"

namespace TraceCap::detail {

size_t RowWriter::sortRow(LO* columns, double* values, size_t length) {
  thread_local std::vector<std::pair<LO, double>> unsorted;
  unsorted.clear();
  for (size_t k = 0; k < length; ++k) unsorted.emplace_back(columns[k], values[k]);
  std::sort(unsorted.begin(), unsorted.end());
  size_t size = 0;
  for (const auto& [column, value] : unsorted) {
    if (size > 0 && columns[size - 1] == column) {
      values[size - 1] += value;
    } else {
      columns[size] = column;
      values[size++] = value;
    }
  }
  return size;
}

RowBuilder::RowBuilder(LO rows, size_t capacity)
    : allStarts_(Kokkos::view_alloc("starts", Kokkos::WithoutInitializing), rows + 1),
      allColumns_(Kokkos::view_alloc("columns", Kokkos::WithoutInitializing), capacity),
      allValues_(Kokkos::view_alloc("values", Kokkos::WithoutInitializing), capacity) {
  std::tie(starts_, columns_, values_) =
      std::tuple(allStarts_.data(), allColumns_.data(), allValues_.data());
  preferHugePages(starts_, rows * sizeof(size_t));
  preferHugePages(columns_, capacity * sizeof(LO));
  preferHugePages(values_, capacity * sizeof(double));
  starts_[0] = 0;
}

void RowBuilder::addOnThreads(LO sources, const Extent& before,
                              const std::function<RowWriter(Range, RowWriter)>& write) {
  // By their first chunks: where each share begins, and its writer at the end.
  std::vector<std::optional<std::pair<size_t, RowWriter>>> shares(chunksIn(sources) + 1);
  forEachShare(sources, [&](Range share) {
    const auto [rows, entries] = before(share.first);
    RowWriter writer = static_cast<const RowWriter&>(*this);
    writer.row_ += rows;
    writer.rowStart_ = writer.size_ += entries;
    shares[share.first / rowsPerChunk].emplace(writer.size_, write(share, writer));
  });
  for (const auto& share : shares) {
    if (!share) continue;
    const auto& [first, writer] = *share;
    if (const size_t gap = first - size_; gap > 0) {
      std::copy(columns_ + first, columns_ + writer.size_, columns_ + size_);
      std::copy(values_ + first, values_ + writer.size_, values_ + size_);
      for (LO i = row_ + 1; i <= writer.row_; ++i) starts_[i] -= gap;
    }
    row_ = writer.row_;
    rowStart_ = size_ += writer.size_ - first;
  }
}

MatrixPtr RowBuilder::finish(const MapPtr& rows, const MapPtr& columnMap, const MapPtr& domain) {
  // A little unused capacity is not worth a copy.
  if (size_ < allColumns_.extent(0) / 2) {
    Kokkos::resize(allColumns_, size_);
    Kokkos::resize(allValues_, size_);
  }
  const auto used = Kokkos::make_pair(size_t{0}, size_);
  const Matrix::device_type::memory_space device;
  const Starts starts = Kokkos::create_mirror_view_and_copy(device, allStarts_);
  const Columns columns =
      Kokkos::subview(Kokkos::create_mirror_view_and_copy(device, allColumns_), used);
  const Values values =
      Kokkos::subview(Kokkos::create_mirror_view_and_copy(device, allValues_), used);
  const Local local("matrix", row_, localSize(*columnMap), size_, values, starts, columns);
  return Teuchos::rcp(new Matrix(local, rows, columnMap, domain, rows));
}

}  // namespace TraceCap::detail
