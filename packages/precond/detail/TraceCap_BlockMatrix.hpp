// The blocks of a Thyra operator as plain matrices on contiguous maps.
//
// MueLu and Amesos2 go wrong on gapped, offset or unsorted global ids, so every field is
// renumbered. Each rank keeps its rows and their order, and so vectors need no copy.
#pragma once

#include "TraceCap_Requests.hpp"
#include "detail/TraceCap_ThyraBridge.hpp"

namespace TraceCap::detail {

enum class Role { Bulk, Interface, Multiplier };

/// What the application says of its operator.
struct Description {
  SuppliedData supplied;
  /// The role of each field; empty for the usual order.
  std::vector<Role> fieldOrder;
  /// Of a monolithic matrix; they go before the supplied split.
  std::vector<GO> fieldSizes;
};

/// Throws if the operator is null or unfinished.
RCP<const Comm> commOf(const LinearOp& op);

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

  /// Nested blocks count as fields of their own, and a monolithic matrix is split if its fields are
  /// known. Throws on mismatched sizes, empty rows and values that are not finite.
  BlockMatrix(const LinearOp& whole, Description description);

  const Description& description() const { return description_; }
  int fieldCount() const { return static_cast<int>(fields_.size()); }
  const Field& field(int i) const { return fields_[i]; }
  /// Null if the block is zero.
  const MatrixPtr& block(int i, int j) const { return blocks_[i][j]; }

  /// The application's vectors have one block if its matrix is monolithic, else one per field.
  void copyToFields(const Fields& user, Fields& fields) const;
  void copyToUser(const Fields& fields, Fields& user) const;
  void requireMatching(const Fields& b, const Fields& x) const;
  FieldAction onUserVectors(const FieldAction& onFields) const;
  /// On our fields, for an operator on the application's vectors.
  FieldAction actionOf(const LinearOp& op) const;

 private:
  void collect(const LinearOp& op, size_t row, size_t column);
  void renumber();
  void inspectRows(int i);

  Description description_;
  std::vector<MapPtr> userMaps_;
  /// They pick each field out of a monolithic vector.
  std::vector<Tpetra::Import<LO, GO, Node>> selections_;
  std::vector<Field> fields_;
  std::vector<std::vector<MatrixPtr>> blocks_;
};

}  // namespace TraceCap::detail
