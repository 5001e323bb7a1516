// The ways to combine block inverses into a preconditioner.
#pragma once

#include "methods/TraceCap_Strategy.hpp"
#include "methods/paper/TraceCap_TraceSystem.hpp"

namespace TraceCap::detail {

struct BlockInverses {
  Op bulk;
  /// Null with two fields.
  Op interface;
  /// Approximates the inverse of the positive Schur complement.
  Op multiplier;
};

Strategy::Result blockDiagonal(const TraceSystem& system, const BlockInverses& inverse);

/// Inverts the system's block upper triangle, with -S in the last corner.
Strategy::Result blockTriangular(const TraceSystem& system, const BlockInverses& inverse);

}  // namespace TraceCap::detail
