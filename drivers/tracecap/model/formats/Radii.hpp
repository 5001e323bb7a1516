// Which of a network's data is its radius, and in what unit.
#pragma once

#include "model/formats/NetworkFiles.hpp"

namespace TraceCap::model {

/// Null if no label says so plainly. Throws if several do.
const DataColumn* labelledRadius(const MeshData& data, const std::string& fileName);

/// The mean of two columns such as r1 and r2, or diameter_start and diameter_end.
std::optional<DataColumn> meanOfEndRadii(const std::vector<DataColumn>& columns);

/// What a file says of the unit of its coordinates.
struct LengthUnit {
  std::optional<double> metres;
  bool isMetresByCustom = false;
};

/// Brings the radii, taken from a column with this label, to the unit of the coordinates, and adds
/// a note that says how.
/// \param scale  the user's factor, in place of what the labels say
void scaleRadii(Network& network, const std::string& columnLabel, const LengthUnit& unit,
                std::optional<double> scale);

}  // namespace TraceCap::model
