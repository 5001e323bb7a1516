#pragma once

#include "core/TraceCap_Types.hpp"
#include "model/geometry/Mesh.hpp"

namespace TraceCap::model {

/// A rank for each point, in compact parts of equal size, by Zoltan2's multi-jagged method.
/// Collective; every rank gives all the points.
std::vector<int> partition(const std::vector<Point>& points, const RCP<const Comm>& comm);

/// Consecutive runs of equal length.
std::vector<int> evenRuns(size_t count, int ranks);

}  // namespace TraceCap::model
