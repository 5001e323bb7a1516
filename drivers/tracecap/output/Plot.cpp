#include "output/Plot.hpp"

#include "core/TraceCap_Collective.hpp"
#include "formats/TraceCap_Scanner.hpp"

namespace TraceCap::driver {

void requireGnuplot(const std::string& user, const Comm& comm) {
  detail::onRoot(comm, [&] {
    detail::require(hasGnuplot(), user, " draws with gnuplot, which cannot be run.\n",
                    "Install it; on Debian the package is gnuplot-nox.");
  });
}

void writePlot(const Path& path, const std::string& solution, const PlotData& history,
               Results& results) {
  const std::string convergence =
      dataBlock("history", history) +
      "unset key; set title 'Convergence'; set xlabel 'iteration'; set ylabel 'relative residual'\n"
      "set logscale y; set format y '10^{%T}'; set grid; set style data linespoints\n"
      "plot [0:1<*][*<1e-3:1<*] $history pointtype 7 linewidth 2 linecolor '#3b528b'\n";
  const std::string script = solution.empty()
                                 ? convergence
                                 : "set multiplot\nset size 0.6, 1\n" + solution +
                                       "reset; set origin 0.6, 0.08; set size 0.4, 0.84\n" +
                                       convergence + "unset multiplot";
  const bool isSvg = model::lowerCase(path.extension().string()) == ".svg";
  results.write(path, [&] {
    return draw(script, isSvg ? ImageFormat::Svg : ImageFormat::Png, solution.empty() ? 640 : 1100,
                540);
  });
}

}  // namespace TraceCap::driver
