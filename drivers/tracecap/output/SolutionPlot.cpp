#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Trace.hpp"
#include "model/formats/Scanner.hpp"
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

/// Round ticks along an axis, with the digits that tell them apart. Gnuplot's own overlap in a
/// slanted view, and repeat on a narrow range.
std::string ticksFor(const std::string& axis, double low, double high, double mostSteps) {
  const double size = std::max({-low, high, 1e-300});
  const double least = std::max(1e-9 * size, low == 0 && high == 0 ? 1.0 : 0.0);
  if (high - low < least) std::tie(low, high) = std::pair(low - least, high + least);
  const double shortest = (high - low) / mostSteps;
  const double decade = std::pow(10, std::floor(std::log10(shortest)));
  double step = decade / 10;
  for (const double factor : {0.5, 1.0, 2.0, 5.0, 10.0}) {
    const bool showsTwo = std::floor(high / (factor * decade)) > std::ceil(low / (factor * decade));
    if (step < shortest && showsTwo) step = factor * decade;
  }
  const auto digits = static_cast<int>(std::max(4.0, 2 + std::log10(size / step)));
  return text("set ", axis, "range [", exactly(low), ':', exactly(high), "]; set ", axis, "tics ",
              step, "; set format ", axis, " '%.", digits, "g'\n");
}

std::string coloursFor(const PlotData& rows, size_t firstColumn) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const std::vector<double>& row : rows) {
    for (size_t k = firstColumn; k < row.size(); ++k) {
      low = std::min(low, row[k]);
      high = std::max(high, row[k]);
    }
  }
  return "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')\n"
         "set colorbox user origin left + 0.81 * (right - left), 0.2 size 0.03 * (right - left), "
         "0.6\n"
         "unset key; set tics font ',9'\n" +
         (low <= high ? ticksFor("cb", low, high, 6) : ticksFor("cb", 0, 0, 6));
}

/// u on the plane through the box that x and the axis `up` span, and then `overlay`.
std::string imagePanel(const Space& space, const MultiVector& u, const Box& box, int up,
                       const std::string& overlay) {
  const Point sides = box.high - box.low;
  const double longest = std::max(sides[0], sides[up]);
  const auto pixelsAlong = [&](int k) {
    return std::max(40, static_cast<int>(180 * sides[k] / longest));
  };
  const int columns = pixelsAlong(0);
  const int rows = pixelsAlong(up);
  std::vector<Point> centres(static_cast<size_t>(rows) * columns, box.low);
  for (int k = 0; k < rows * columns; ++k) {
    const auto [row, column] = std::div(k, columns);
    centres[k][0] += sides[0] * (column + 0.5) / columns;
    centres[k][up] += sides[up] * (row + 0.5) / rows;
  }
  const std::vector<double> values = valuesAt(centres, space, u);
  PlotData image;
  for (auto row = values.begin(); row != values.end(); row += columns) {
    image.emplace_back(row, row + columns);
  }

  const auto place = [&](int k, int column, int count) {
    return text('(', exactly(box.low[k]), " + ($", column, " + 0.5) * ", exactly(sides[k] / count),
                ')');
  };
  return dataBlock("image", image) + coloursFor(image, 0) +
         ticksFor("x", box.low[0], box.high[0], 5 * std::max(0.5, sides[0] / longest)) +
         ticksFor("y", box.low[up], box.high[up], 6) +
         text(
             "set lmargin at screen left + 0.16 * (right - left); set rmargin at screen left + "
             "0.78 * (right - left)\n",
             "set xlabel 'x'; set ylabel '", "xyz"[up], "'; set size ratio ",
             std::clamp(sides[up] / sides[0], 0.1, 10.0), "\nplot $image matrix using ",
             place(0, 1, columns), ':', place(up, 2, rows), ":3 with image", overlay, '\n');
}

std::string spatialPanel(const PlotData& outlines, const Box& box) {
  const Point sides = box.high - box.low;
  std::string ticks;
  for (int k = 0; k < 3; ++k) {
    const double share = sides[k] / *std::max_element(sides.begin(), sides.end());
    ticks +=
        ticksFor(std::string(1, "xyz"[k]), box.low[k], box.high[k], std::max(1.5, 3.5 * share));
  }
  return coloursFor(outlines, 3) + ticks +
         "set size 0.84 * (right - left), 1; set title 'v on the interface'\n"
         "set view 65, 30, 1.0; set view equal xyz; set xyplane relative 0; set border 4095 "
         "linecolor 'gray60'\n"
         "set xlabel 'x'; set ylabel 'y'; set xtics offset 0, -0.4; set ytics left offset 0.5, "
         "-0.2; set tics textcolor 'black'\n"
         "splot $interface using 1:2:3:4 with lines linewidth 2 palette\n";
}

}  // namespace

Panels solutionPanels(const std::vector<Space>& spaces, const std::vector<MultiVector>& x) {
  const Comm& comm = *spaces[0].map()->getComm();
  const Box box = globalBounds(spaces[0].mesh(), comm);
  const PlotData outlines = outlinesOf(spaces[1], x[1]);
  const std::string interface = dataBlock("interface", outlines);
  if (box.isFlat()) {
    return {interface + "set title 'u and the interface'\n" +
            imagePanel(spaces[0], x[0], box, 1,
                       ", $interface using 1:2 with lines linewidth 1.5 linecolor 'white'")};
  }
  const Box around = globalBounds(spaces[1].mesh(), comm);
  Box slice = box;
  slice.low[1] = (around.low[1] + around.high[1]) / 2;
  return {interface + spatialPanel(outlines, box),
          text("set title 'u at y = ", std::setprecision(4), slice.low[1], "'\n") +
              imagePanel(spaces[0], x[0], slice, 2, "")};
}

}  // namespace TraceCap::driver
