// The blocks of a Thyra operator as plain matrices on contiguous maps.
//
// MueLu and Amesos2 go wrong on gapped, offset or unsorted global ids, so every field is
// renumbered. Each rank keeps its rows and their order, and so vectors need no copy.
#pragma once

#include "TraceCap_Requests.hpp"
#include "detail/TraceCap_ThyraBridge.hpp"

namespace TraceCap::detail {

class BlockMatrix {
 public:
  struct Field {
    MapPtr userMap;
    MapPtr map;
    std::vector<double> diagonal;
    /// Whether the row of the whole system holds nothing but its diagonal: a Dirichlet row.
    std::vector<bool> isFixed;
    /// Whether it is fixed, or a Dirichlet penalty: a diagonal that dwarfs the rest of its block.
    std::vector<bool> isPinned;
  };

  /// Nested blocks count as fields of their own. Throws on mismatched sizes, empty rows and values
  /// that are not finite.
  explicit BlockMatrix(const LinearOp& op);

  int fieldCount() const { return static_cast<int>(fields_.size()); }
  const Field& field(int i) const { return fields_[i]; }
  /// Null if the block is zero.
  const MatrixPtr& block(int i, int j) const { return blocks_[i][j]; }

 private:
  void collect(const LinearOp& op, size_t row, size_t column);
  void renumber();
  void inspectRows(int i);

  std::vector<Field> fields_;
  std::vector<std::vector<MatrixPtr>> blocks_;
};

/// A monolithic operator's fields, from `sizes` or else from `supplied`; null for a blocked one.
RCP<const FieldSplit> fieldSplitOf(const LinearOp& op, const SuppliedData& supplied,
                                   const std::vector<GO>& sizes);

}  // namespace TraceCap::detail
