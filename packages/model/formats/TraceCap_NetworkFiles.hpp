// Readers of networks. docs/files.md describes what each accepts.
#pragma once

#include "formats/TraceCap_InputFile.hpp"
#include "geometry/TraceCap_Network.hpp"

namespace TraceCap::model {

/// One straight fracture per row of a table.
/// \param radiusColumn  counts the table's columns from 1; 0 looks for one headed "radius"
Network readFractureList(const Source& source, int radiusColumn = 0);

/// The Dune Grid Format, with segments as its simplices.
/// \param radiusColumn  counts the segments' parameters from 1; 0 looks for one labelled "radius"
Network readDgf(const Source& source, int radiusColumn = 0);

/// Trees of points with radii, as for neurons and vessels.
Network readSwc(const Source& source);

}  // namespace TraceCap::model
