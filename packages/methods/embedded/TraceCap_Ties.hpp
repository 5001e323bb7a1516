#pragma once

#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {

/// Unknowns that follow others, y_i = sum_j W_ij y_j, and so leave the surrogate.
struct Ties {
  /// Per row of the system.
  std::vector<bool> follows;
  /// The entries of W in this rank's rows.
  std::vector<Entry> weights{};
};

/// The rows that the surrogate is made from.
inline bool isSparsePrimal(const Anatomy& a, LO j) {
  return a.isPrimal(j) && a.isDense[j] == 0 && !a.isEliminated(j);
}

}  // namespace TraceCap::detail
