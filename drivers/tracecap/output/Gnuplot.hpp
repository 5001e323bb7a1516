// Pictures drawn by gnuplot. Scripts hold numbers and our own words, never a user's text or path.
#pragma once

#include <string>
#include <vector>

namespace TraceCap::driver {

/// Rows of numbers; an empty row is a gap.
using PlotData = std::vector<std::vector<double>>;

/// Defines `$name` in a script.
std::string dataBlock(const std::string& name, const PlotData& rows);

bool hasGnuplot();

enum class ImageFormat { Png, Svg };

/// Runs the script and returns the image.
std::string draw(const std::string& script, ImageFormat format, int width, int height);

}  // namespace TraceCap::driver
