#include "output/Plot.hpp"

#include "core/TraceCap_Collective.hpp"
#include "model/formats/Scanner.hpp"

namespace TraceCap::driver {

void requireGnuplot(const std::string& user, const Comm& comm) {
  detail::onRoot(comm, [&] {
    detail::require(hasGnuplot(), user, " draws with gnuplot, which cannot be run.\n",
                    "Install it; on Debian the package is gnuplot-nox.");
  });
}

void writePlot(const Path& path, Panels panels, const PlotData& history, Results& results) {
  panels.push_back(
      dataBlock("history", history) +
      (!history.empty() && history.back()[0] < 6 ? "set xtics 1\n" : "") +
      "unset key; set title 'Convergence'; set xlabel 'iteration'; set ylabel 'relative residual'\n"
      "set logscale y; set format y '10^{%T}'; set grid; set style data linespoints\n"
      "plot [0:1<*][*<1e-3:1<*] $history pointtype 7 linewidth 2 linecolor '#3b528b'\n");
  // Each panel keeps to its own strip of the picture, from `left` to `right`.
  constexpr int height = 520;
  const int last = panels.size() > 1 ? 420 : 640;
  const int width = 600 * static_cast<int>(panels.size() - 1) + last;
  std::string script = "set multiplot\n";
  for (size_t k = 0; k < panels.size(); ++k) {
    const double left = 600.0 * static_cast<double>(k) / width;
    const double size = (k + 1 < panels.size() ? 600.0 : last) / width;
    script += detail::text("reset; left = ", left, "; right = ", left + size,
                           "; set origin left, 0; set size right - left, 1\n", panels[k]);
  }
  script += "unset multiplot";
  const bool isSvg = model::lowerCase(path.extension().string()) == ".svg";
  results.write(path, [&] {
    return draw(script, isSvg ? ImageFormat::Svg : ImageFormat::Png, width, height);
  });
}

}  // namespace TraceCap::driver
