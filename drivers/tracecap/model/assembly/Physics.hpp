// The data of
//
//   -div(kappa grad u)   + c u   + epsilon delta p = f   in the bulk,
//   -div(kappa_1 grad v) + c_1 v - p               = g   on the interface,
//    epsilon u - v - p / G                         = 0   on the interface.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace TraceCap::model {

/// Each is "EXPRESSION" for everywhere, or "GROUP=EXPRESSION", which goes before it. A group made
/// by a condition goes before other groups. Among equals the last holds.
using Assignments = std::vector<std::string>;

struct Physics {
  double epsilon = 1;
  Assignments kappa;
  Assignments kappa1;
  Assignments reaction;
  Assignments reaction1;
  Assignments source;
  Assignments source1;
  /// u, and kappa du/dn, on the outer boundary.
  Assignments dirichlet;
  Assignments neumann;
  /// v, and kappa_1 dv/dn, at the ends of the interface.
  Assignments endDirichlet;
  Assignments endNeumann;
  /// G, which is infinite where nothing is assigned.
  Assignments conductance;
  /// Whether a network that ignores the mesh gets its Sleeve. By default it does, unless G is given
  /// as infinite.
  std::optional<bool> thinVessels;
  /// The paper's methods need N to be the mass matrix, which a Sleeve spoils.
  bool isForPapersMethod = false;
};

}  // namespace TraceCap::model
