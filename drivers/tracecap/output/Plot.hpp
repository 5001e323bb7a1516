#pragma once

#include "assembly/TraceCap_Space.hpp"
#include "output/Gnuplot.hpp"
#include "output/Results.hpp"

namespace TraceCap::driver {

/// Throws unless rank 0 can run gnuplot.
void requireGnuplot(const std::string& user, const Comm& comm);

/// On rank 0, gnuplot commands that draw u under the interface in 2D, and v on the interface in 3D.
std::string solutionPlot(const std::vector<model::Space>& spaces,
                         const std::vector<MultiVector>& x);

/// Draws the residual's history, beside what the gnuplot commands in `solution` draw, if any.
void writePlot(const Path& path, const std::string& solution, const PlotData& history,
               Results& results);

}  // namespace TraceCap::driver
