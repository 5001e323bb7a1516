#pragma once

#include <vector>

#include "TraceCap_Types.hpp"

namespace TraceCap {

/// The fields of a monolithic matrix. Each keeps its rows' global ids and ranks.
///
/// Supply it through SuppliedData::fields, and the preconditioners take the matrix as it is. Or use
/// blocked() and wrap() around any block preconditioner. All calls are collective.
class FieldSplit {
 public:
  /// \param fieldOfRow  the field, counted from 0, of each local row of `map`
  FieldSplit(const RCP<const Map>& map, const std::vector<int>& fieldOfRow);

  /// \param ids  for each field, the global ids that this rank owns; others' ids may be among them
  static FieldSplit fromIds(const RCP<const Map>& map, const std::vector<std::vector<GO>>& ids);

  /// The first sizes[0] global ids are field 0, and so on. The ids must have no gaps.
  static FieldSplit fromSizes(const RCP<const Map>& map, const std::vector<GO>& sizes);

  int fieldCount() const { return static_cast<int>(fieldMaps_.size()); }
  RCP<const Map> fieldMap(int field) const { return fieldMaps_.at(field); }

  /// A copy of the matrix, as a blocked Thyra operator.
  LinearOp blocked(const Matrix& matrix) const;

  /// An operator on blocked vectors, made to act on monolithic ones.
  LinearOp wrap(const LinearOp& blockedOperator) const;

  /// A copy of one field's rows of x.
  RCP<MultiVector> field(const MultiVector& x, int field) const;

 private:
  RCP<const Map> map_;
  std::vector<RCP<const Map>> fieldMaps_;
};

}  // namespace TraceCap
