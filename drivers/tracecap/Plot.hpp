#pragma once

#include "Results.hpp"
#include "formats/TraceCap_Gnuplot.hpp"

namespace TraceCap::driver {

/// Throws unless rank 0 can run gnuplot.
void requireGnuplot(const std::string& user, const Comm& comm);

/// Draws the residual's history, beside what the gnuplot commands in `solution` draw, if any.
void writePlot(const Path& path, const std::string& solution, const model::PlotData& history,
               Results& results);

}  // namespace TraceCap::driver
