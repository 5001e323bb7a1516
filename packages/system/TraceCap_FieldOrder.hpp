// What the key "Field Order" says of each field.
#pragma once

#include "system/TraceCap_Anatomy.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// Both lists are empty if the key is.
struct FieldOrder {
  explicit FieldOrder(const std::string& words = "");

  bool statesFlow() const {
    return std::any_of(kinds.begin(), kinds.end(), [](Kind kind) { return kind != Kind::Other; });
  }

  std::vector<Role> roles;
  std::vector<Kind> kinds;
};

}  // namespace TraceCap::detail
