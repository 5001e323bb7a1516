// The top of a table: its heading, or the one that its rows imply.
#pragma once

#include "model/formats/TableText.hpp"

namespace TraceCap::model {

/// Removes the lines down to the heading, and returns that. Without one that layoutOf() understands
/// it removes those above the first row, which must be titles beyond doubt, and returns nothing.
/// \param in  names the line in errors
Words takeHeading(std::vector<TableLine>& lines, Scanner& in, Words& notes);

/// Refuses rows that could be read in two ways. A note says how they were read.
Words impliedHeading(const std::vector<TableLine>& given, int radiusColumn, Scanner& in,
                     Words& notes);

/// Throws if the rows are those of an SWC file, whose connections the table would lose.
void refuseSwcRows(const std::vector<TableLine>& rows, const Scanner& in);

}  // namespace TraceCap::model
