// The one reading of a Thyra operator, which the method, the stopping rule and diagnose() share.
#pragma once

#include "core/TraceCap_ThyraBridge.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// What the application says of its operator.
struct Description {
  SuppliedData supplied;
  /// As the keys "Field Order", "Field Sizes" and "Components".
  std::string fieldOrder{};
  std::vector<GO> fieldSizes{};
  int components = 0;
};

/// Throws if the operator is null or unfinished.
RCP<const Comm> commOf(const LinearOp& op);

class Reading : public System {
 public:
  /// Nested blocks count as fields of their own, and a monolithic matrix is split if its fields are
  /// known. Throws on mismatched sizes, empty rows and values that are not finite.
  Reading(const LinearOp& whole, Description description);

  const Description& description() const { return description_; }
  /// Per row: whether it is fixed, or has a Dirichlet penalty, which dwarfs the rest of its block.
  const std::vector<bool>& isPinned(int field) const { return isPinned_[field]; }

  /// The application's vectors have one block if its matrix is monolithic, else one per field.
  void copyToFields(const Fields& user, Fields& fields) const;
  void copyToUser(const Fields& fields, Fields& user) const;
  void requireMatching(const Fields& b, const Fields& x) const;
  /// These two are valid while the reading is.
  FieldAction onUserVectors(const FieldAction& onFields) const;
  FieldAction actionOf(const LinearOp& onUserVectors) const;

 private:
  void collect(const LinearOp& op, size_t row, size_t column);
  void renumber();
  void inspectRows(int i);
  void assignRoles();

  Description description_;
  std::vector<MapPtr> userMaps_;
  std::vector<LinearOp> diagonalOps_;
  /// They pick each field out of a monolithic vector.
  std::vector<Tpetra::Import<LO, GO, Node>> selections_;
  std::vector<std::vector<bool>> isPinned_;
};

}  // namespace TraceCap::detail
