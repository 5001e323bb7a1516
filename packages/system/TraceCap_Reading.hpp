// The one reading of a Thyra operator, which the method, the stopping rule and diagnose() share.
#pragma once

#include "sparse/TraceCap_ThyraBridge.hpp"
#include "system/TraceCap_Anatomy.hpp"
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
  MapPtr stackedMap() const { return anatomy().matrix->getRowMap(); }

  /// Views of each field's rows of a stacked vector.
  Fields split(const MultiVector& x) const;
  /// From and to one column of the application's vectors, which have one block if its matrix is
  /// monolithic, and else one per field.
  void stack(const Fields& user, MultiVector& x) const;
  void unstack(const MultiVector& x, Fields& user) const;
  void requireMatching(const Fields& b, const Fields& x) const;

  /// These two are valid while the reading is.
  FieldAction onUserVectors(const Op& onStacked) const;
  Op onStackedVectors(const LinearOp& onUserVectors) const;

 private:
  /// Each gives the stacked matrix.
  MatrixPtr readBlocks(const LinearOp& op);
  MatrixPtr readMonolithic(const LinearOp& op, const FieldSplit& split);
  void collect(const LinearOp& op, int row, int column);
  void requireFit(int i, int j, const Matrix& block) const;
  void shareHints();

  Description description_;
  std::vector<MapPtr> userMaps_;
  std::vector<LinearOp> diagonalOps_;
  /// Per stacked row, the local row of a monolithic matrix that was split.
  std::vector<LO> userRows_;
};

}  // namespace TraceCap::detail
