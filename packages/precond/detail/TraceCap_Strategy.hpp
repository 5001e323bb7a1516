// A strategy supplies the inverses of the blocks; the factory combines them in a Structure.
#pragma once

#include "detail/TraceCap_Toolbox.hpp"

namespace TraceCap::detail {

struct BlockInverses {
  Op bulk;
  /// Null with two fields, and in the Factorized structure.
  Op interface;
  /// Approximates the inverse of the positive Schur complement. Null in the Factorized structure.
  Op multiplier;

  /// For the Factorized structure alone: M^-1, C = M^-1 B and C^T, all exact to rounding.
  Op invM;
  Op C;
  Op Ct;
};

class Strategy {
 public:
  virtual ~Strategy() = default;
  virtual Traits traits() const = 0;
  virtual BlockInverses inverses(const TraceSystem& system, const Toolbox& tools) const = 0;
};

}  // namespace TraceCap::detail
