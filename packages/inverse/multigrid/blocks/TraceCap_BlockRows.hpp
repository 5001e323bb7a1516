// One rank's sparse rows of blocks. They are kept in batches, which threads write independently.
#pragma once

#include "core/TraceCap_Collective.hpp"
#include "inverse/multigrid/TraceCap_Halo.hpp"
#include "inverse/multigrid/TraceCap_Lanes.hpp"
#include "inverse/multigrid/blocks/TraceCap_Block.hpp"

namespace TraceCap::detail {

inline constexpr LO nodesPerBatch = 256;

/// Calls kernel(i) on threads, with the machine's best instructions.
template <class Kernel>
void forEachNode(LO nodes, const Kernel& kernel) {
  shareAmongThreads(nodes, nodesPerBatch, vectorized([kernel](Range share) {
                      for (LO i = share.first; i < share.last; ++i) kernel(i);
                    }));
}

/// A block on its way to another rank.
template <class B>
struct BlockEntry {
  GO row;
  GO column;
  B block;
};

template <class B>
class BlockRows {
 public:
  struct Row {
    /// Calls visit(column, block).
    template <class Visit>
    void forEach(Visit visit) const {
      for (LO k = 0; k < length; ++k) visit(columns[k], blocks[k]);
    }
    /// The row from its k-th block on, and up to it.
    Row from(LO k) const { return {columns + k, blocks + k, length - k}; }
    Row before(LO k) const { return {columns, blocks, k}; }

    LO* columns;
    B* blocks;
    LO length;
  };

  /// The row that is being written. Its blocks begin as zero.
  class Draft {
   public:
    explicit Draft(LO columns) : places_(columns, -1) {}

    B& operator[](LO column) {
      if (places_[column] < 0) {
        if (size_ == static_cast<LO>(blocks_.size())) grow();
        columns_[size_] = column;
        blocks_[size_] = B{};
        places_[column] = size_++;
      }
      return blocks_[places_[column]];
    }
    Row row() { return {columns_.data() + start_, blocks_.data() + start_, size_ - start_}; }

   private:
    friend BlockRows;
    [[gnu::noinline]] void grow() {
      columns_.resize(2 * size_ + nodesPerBatch);
      blocks_.resize(columns_.size());
    }
    LO endRow() {
      row().forEach([&](LO column, B&) { places_[column] = -1; });
      return size_ - std::exchange(start_, size_);
    }

    std::vector<LO> places_;
    Array<LO> columns_;
    Array<B> blocks_;
    LO start_ = 0;
    LO size_ = 0;
  };

  BlockRows() = default;
  /// Calls write(i, draft) for each row, on threads.
  template <class Write>
  BlockRows(LO rows, LO columns, const Write& write)
      : rows_(rows), batches_(chunksIn(rows, nodesPerBatch)) {
    shareAmongThreads(chunksIn(rows, nodesPerBatch), 1, [&](Range share) {
      Draft draft(columns);
      const auto writeAll = vectorized([&](Range nodes) {
        for (LO i = nodes.first; i < nodes.last; ++i) {
          write(i, draft);
          rows_[i].length = draft.endRow();
        }
      });
      for (LO batch = share.first; batch < share.last; ++batch) {
        writeAll(rowsOfChunk(batch, rows, nodesPerBatch));
        keep(draft, batch);
      }
    });
  }
  // The rows point into the batches.
  BlockRows(const BlockRows&) = delete;
  BlockRows& operator=(const BlockRows&) = delete;
  BlockRows(BlockRows&&) noexcept = default;
  BlockRows& operator=(BlockRows&&) noexcept = default;
  ~BlockRows() = default;

  LO count() const { return static_cast<LO>(rows_.size()); }
  const Row& operator[](LO i) const { return rows_[i]; }

  /// Of entries with local rows and columns. Those in one place are summed.
  static BlockRows of(const std::vector<BlockEntry<B>>& entries, LO rows, LO columns) {
    std::vector<std::pair<GO, size_t>> byRow;
    byRow.reserve(entries.size());
    for (const BlockEntry<B>& entry : entries) byRow.emplace_back(entry.row, byRow.size());
    std::sort(byRow.begin(), byRow.end());
    return {rows, columns, [&](LO i, Draft& row) {
              auto at = std::lower_bound(byRow.begin(), byRow.end(), std::pair<GO, size_t>(i, 0));
              for (; at != byRow.end() && at->first == i; ++at) {
                row[static_cast<LO>(entries[at->second].column)] += entries[at->second].block;
              }
            }};
  }

 private:
  void keep(Draft& draft, LO batch) {
    auto& [columns, blocks] = batches_[batch];
    columns.resize(draft.size_);
    blocks.resize(draft.size_);
    std::copy_n(draft.columns_.data(), draft.size_, columns.data());
    std::copy_n(draft.blocks_.data(), draft.size_, blocks.data());
    draft.start_ = draft.size_ = 0;
    const Range nodes = rowsOfChunk(batch, count(), nodesPerBatch);
    for (LO i = nodes.first, k = 0; i < nodes.last; k += rows_[i++].length) {
      rows_[i].columns = columns.data() + k;
      rows_[i].blocks = blocks.data() + k;
    }
  }

  std::vector<Row> rows_;
  std::vector<std::pair<Array<LO>, Array<B>>> batches_;
};

/// (A x)_i for a row of blocks with R rows each.
template <int R, class Row, class Real, int C>
Small<Real, R> times(const Row& row, const Small<Real, C>* x) {
  ProductSum<Real, R, C> sum;
  row.forEach([&](LO j, const auto& a) { sum.add(a, x[j]); });
  return sum.total();
}

}  // namespace TraceCap::detail
