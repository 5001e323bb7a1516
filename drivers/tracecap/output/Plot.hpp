#pragma once

#include "model/assembly/Space.hpp"
#include "output/Gnuplot.hpp"
#include "output/Results.hpp"

namespace TraceCap::driver {

/// Throws unless rank 0 can run gnuplot.
void requireGnuplot(const std::string& user, const Comm& comm);

/// Gnuplot commands for each, to be drawn side by side.
using Panels = std::vector<std::string>;

/// On rank 0: u under the interface in 2D; in 3D, v on the interface and u on a slice.
Panels solutionPanels(const std::vector<model::Space>& spaces, const std::vector<MultiVector>& x);

/// Draws the residual's history after the panels.
void writePlot(const Path& path, Panels panels, const PlotData& history, Results& results);

}  // namespace TraceCap::driver
