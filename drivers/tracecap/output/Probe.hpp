#pragma once

#include "model/assembly/Space.hpp"

namespace TraceCap::driver {

/// Points along a line through the bulk. All calls are collective.
class Probe {
 public:
  /// Refuses a line that misses the mesh. \param ends  the coordinates of both
  Probe(const std::vector<double>& ends, const model::Space& bulk);

  /// On rank 0, the rows s,x,y,z,u, where s is the distance from the start. u is nan outside.
  std::string table(const model::Space& bulk, const MultiVector& u) const;

 private:
  std::vector<model::Point> points_;
};

}  // namespace TraceCap::driver
