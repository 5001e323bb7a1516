#include "assembly/TraceCap_Trace.hpp"
#include "core/TraceCap_Collective.hpp"
#include "formats/TraceCap_Scanner.hpp"
#include "output/Plot.hpp"

namespace TraceCap::driver {
namespace {

using namespace model;

/// The outline of each interface cell as rows of x, y, z and the field, on rank 0.
PlotData outlinesOf(const Space& space, const MultiVector& x) {
  using Corner = std::array<double, 4>;
  const std::vector<double> values = space.withGhosts(detail::valuesOf(x));
  std::vector<Corner> corners;
  const int perCell = space.mesh().dimension == 1 ? 2 : 4;
  forEachOwnedCell(space, [&](const Cells& cells, size_t, const Space::Unknowns& unknowns) {
    for (int k = 0; k < perCell; ++k) {
      const LO i = unknowns[k % cornersOf(cells.shape)];
      const Point at = space.position(i);
      corners.push_back({at[0], at[1], at[2], values[i]});
    }
  });
  PlotData rows;
  int count = 0;
  for (const Corner& corner : detail::gatherToRoot(*space.map()->getComm(), corners)) {
    rows.emplace_back(corner.begin(), corner.end());
    if (++count % perCell == 0) rows.resize(rows.size() + 2);
  }
  return rows;
}

PlotData imageOf(const Space& space, const MultiVector& u, const Box& box) {
  constexpr int pixels = 400;
  std::vector<Point> centres;
  for (int j = 0; j < pixels; ++j) {
    for (int i = 0; i < pixels; ++i) {
      centres.emplace_back(box.low[0] + (box.high[0] - box.low[0]) * (i + 0.5) / pixels,
                           box.low[1] + (box.high[1] - box.low[1]) * (j + 0.5) / pixels,
                           box.low[2]);
    }
  }
  PlotData rows;
  for (const double value : valuesAt(centres, space, u)) {
    const Point& centre = centres[rows.size()];
    rows.push_back({centre[0], centre[1], value});
  }
  return rows;
}

/// Two to five round ticks along each axis. Gnuplot's own overlap in a slanted view.
std::string sparseTicks(const Box& box) {
  std::string commands;
  for (int k = 0; k < 3; ++k) {
    const double half = (box.high[k] - box.low[k]) / 2;
    if (!(half > 0)) continue;
    const double decade = std::pow(10, std::floor(std::log10(half)));
    const double step = decade * (half >= 5 * decade ? 5 : half >= 2 * decade ? 2 : 1);
    commands += text("set ", "xyz"[k], "range [", exactly(box.low[k]), ':', exactly(box.high[k]),
                     "]; set ", "xyz"[k], "tics ", step, '\n');
  }
  return commands;
}

}  // namespace

std::string solutionPlot(const std::vector<Space>& spaces, const std::vector<MultiVector>& x) {
  const Box box = globalBounds(spaces[0].mesh(), *spaces[0].map()->getComm());
  const std::string common =
      dataBlock("interface", outlinesOf(spaces[1], x[1])) +
      "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')\n"
      "set xlabel 'x'; set ylabel 'y'; set format '%.3g'; unset key\n";
  if (box.high[2] - box.low[2] > 1e-9 * box.diameter()) {
    return common + sparseTicks(box) +
           "set title 'v on the interface'; set view 65, 30, 1.15; set view equal xyz\n"
           "set xyplane relative 0; set tics font ',8'\n"
           "set colorbox user origin 0.535, 0.2 size 0.015, 0.6\n"
           "set xtics offset 0, -0.4; set ytics offset 1.5, -0.2\n"
           "splot $interface using 1:2:3:4 with lines linewidth 2 palette\n";
  }
  return common + dataBlock("image", imageOf(spaces[0], x[0], box)) +
         text("set title 'u and the interface'; set size ratio -1\nplot [", exactly(box.low[0]),
              ':', exactly(box.high[0]), "][", exactly(box.low[1]), ':', exactly(box.high[1]),
              "] $image with image, ",
              "$interface using 1:2 with lines linewidth 1.5 linecolor 'white'\n");
}

}  // namespace TraceCap::driver
