// Geometry as Well-Known Text, such as "LINESTRING (0 0, 1 1)".
#pragma once

#include "model/formats/TableText.hpp"
#include "model/geometry/Point.hpp"

namespace TraceCap::model {

bool beginsLikeWkt(const std::string& cell);
std::optional<size_t> wktColumnOf(const Words& cells);

struct Polylines {
  int dimension = 2;
  std::vector<std::vector<Point>> lines;
  /// What stands before the type, such as "SRID=4326".
  std::string system{};
};

/// A LINESTRING or a MULTILINESTRING. Boost.Geometry's reader takes no Z or M.
Polylines readWkt(const std::string& cell, const Scanner& in);

}  // namespace TraceCap::model
