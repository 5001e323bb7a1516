// An application's operator as it was read: sparse blocks, and fields with roles.
//
// MueLu and Amesos2 go wrong on gapped, offset or unsorted global ids, so every field is
// renumbered. Each rank keeps its rows and their order. Values and signs are the application's.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "TraceCap_Hints.hpp"
#include "TraceCap_Requests.hpp"

namespace TraceCap {

namespace detail {
struct Anatomy;
}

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
    /// In penalty form, the diagonal block without the penalty. Null unless known for all fields.
    RCP<const Matrix> uncoupled{};
  };

  int fieldCount() const { return static_cast<int>(fields_.size()); }
  const Field& field(int i) const { return fields_[i]; }

  /// A role may have no field, or several.
  std::vector<int> fieldsWith(Role role) const;

  /// Null if the block is zero. In a diagonal block, local column i is local row i. The first call
  /// for a block of a monolithic matrix cuts it out, and is collective.
  const RCP<const Matrix>& block(int i, int j) const;
  /// Whether the blocks came as one matrix.
  bool isMonolithic() const { return isMonolithic_; }

  /// What our own methods work from.
  const detail::Anatomy& anatomy() const { return *anatomy_; }

  const SuppliedData& supplied() const { return supplied_; }

  /// Whether "Field Order" gave the roles.
  bool hasStatedRoles() const { return hasStatedRoles_; }

 protected:
  std::vector<Field> fields_;
  std::shared_ptr<const detail::Anatomy> anatomy_;
  mutable std::map<std::pair<int, int>, RCP<const Matrix>> blocks_;
  /// Whether a block that blocks_ lacks is still to be cut out, rather than zero.
  bool isMonolithic_ = false;
  SuppliedData supplied_;
  bool hasStatedRoles_ = false;
};

}  // namespace TraceCap
