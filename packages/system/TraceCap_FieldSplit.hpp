#pragma once

#include <vector>

#include "TraceCap_Types.hpp"

namespace TraceCap {

/// The fields of a monolithic matrix. Each keeps its rows' global ids and ranks.
///
/// Supply it through SuppliedData::fields. All calls are collective.
class FieldSplit {
 public:
  static constexpr int mostFields = 4096;

  /// \param fieldOfRow  the field, counted from 0, of each local row of `map`
  FieldSplit(const RCP<const Map>& map, const std::vector<int>& fieldOfRow);

  /// \param ids  for each field, the global ids that this rank owns; others' ids may be among them
  static FieldSplit fromIds(const RCP<const Map>& map, const std::vector<std::vector<GO>>& ids);

  /// The first sizes[0] global ids are field 0, and so on. The ids must have no gaps.
  static FieldSplit fromSizes(const RCP<const Map>& map, const std::vector<GO>& sizes);

  /// \param rows  for each field its local rows of `map`, in the order that its coordinates have
  static FieldSplit fromRows(const RCP<const Map>& map, const std::vector<std::vector<LO>>& rows);

  const RCP<const Map>& map() const { return map_; }
  int fieldCount() const { return static_cast<int>(fieldMaps_.size()); }
  RCP<const Map> fieldMap(int field) const { return fieldMaps_.at(field); }

  /// A copy of one field's rows of x.
  RCP<MultiVector> field(const MultiVector& x, int field) const;

 private:
  RCP<const Map> map_;
  std::vector<RCP<const Map>> fieldMaps_;
};

}  // namespace TraceCap
