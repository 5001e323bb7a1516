// An application's operator as it was read: sparse blocks, and fields with roles.
//
// MueLu and Amesos2 go wrong on gapped, offset or unsorted global ids, so every field is
// renumbered. Each rank keeps its rows and their order. Values and signs are the application's.
#pragma once

#include <vector>

#include "TraceCap_Hints.hpp"
#include "TraceCap_Requests.hpp"

namespace TraceCap {

enum class Role { Bulk, Interface, Multiplier };

class System {
 public:
  struct Field {
    /// From "Field Order", or else recognised from the blocks.
    Role role = Role::Bulk;
    /// Ids 0, 1, 2, ... in rank order.
    RCP<const Map> map;
    /// The same rows under the application's ids.
    RCP<const Map> userMap;
    Hints hints;
    std::vector<double> diagonal;
    /// Whether the row of the whole system holds nothing but its diagonal: a Dirichlet row.
    std::vector<bool> isFixed;
    /// In penalty form, the diagonal block without the penalty. Null unless known for all fields.
    RCP<const Matrix> uncoupled{};
  };

  int fieldCount() const { return static_cast<int>(fields_.size()); }
  const Field& field(int i) const { return fields_[i]; }

  /// A role may have no field, or several.
  std::vector<int> fieldsWith(Role role) const;

  /// Null if the block is zero. In a diagonal block, local column i is local row i.
  const RCP<const Matrix>& block(int i, int j) const { return blocks_[i][j]; }

  const SuppliedData& supplied() const { return supplied_; }

  /// Whether "Field Order" gave the roles.
  bool hasStatedRoles() const { return hasStatedRoles_; }

 protected:
  std::vector<Field> fields_;
  std::vector<std::vector<RCP<const Matrix>>> blocks_;
  SuppliedData supplied_;
  bool hasStatedRoles_ = false;
};

}  // namespace TraceCap
