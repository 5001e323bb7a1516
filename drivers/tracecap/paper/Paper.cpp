#include "commands/Commands.hpp"
#include "commands/ShippedLists.hpp"
#include "model/geometry/BoxMesh.hpp"
#include "output/Gnuplot.hpp"
#include "output/Plot.hpp"
#include "paper/Study.hpp"

namespace TraceCap::driver {

std::vector<int> Study::meshes(const std::vector<int>& papers) const {
  std::vector<int> allowed;
  std::copy_if(papers.begin(), papers.end(), std::back_inserter(allowed),
               [&](int cells) { return cells <= maxCells; });
  if (allowed.size() >= std::min<size_t>(3, papers.size())) return allowed;
  int cells = allowed.empty() ? 4 : allowed.back();
  while (allowed.empty() && 2 * cells <= maxCells) cells *= 2;
  allowed.clear();
  for (; cells >= 4 && allowed.size() < std::min<size_t>(3, papers.size()); cells /= 2) {
    allowed.insert(allowed.begin(), cells);
  }
  return allowed;
}

model::Problem Study::problem(const std::string& geometry, int cells, const model::Physics& physics,
                              const model::Degrees& degrees) const {
  return model::assembleProblem(
      model::builtInDomain(geometry, cells, degrees.fields, console.comm()), physics, degrees);
}

Teuchos::ParameterList Study::list(const std::string& shippedName) const {
  return readXmlList(shippedXml(shippedName), *console.comm());
}

std::vector<Table::Column> epsilonColumns(const char* format) {
  std::vector<Table::Column> columns{{"cells", "cells"}, {"size", "size", "%.0f"}};
  for (int k = -3; k <= 3; ++k) {
    columns.push_back({detail::text("log10_epsilon_squared=", k),
                       detail::text(k == -3 ? "log10 ε² = " : "", k), format});
  }
  return columns;
}

model::Physics physicsOfColumn(int k) {
  model::Physics physics;
  physics.epsilon = std::pow(10, k / 2.0);
  return physics;
}

double unknownsOf(const model::BlockSystem& system) {
  double unknowns = 0;
  for (const auto& field : system.fields) {
    unknowns += static_cast<double>(field.rhs.getGlobalLength());
  }
  return unknowns;
}

std::vector<double> afterSize(std::vector<double> printed) {
  printed.insert(printed.begin(), noValue);
  return printed;
}

void drawGeometries(const Study& study) {
  const auto outlines = [](const std::string& name, const model::Mesh& mesh) {
    PlotData rows;
    const model::Cells& cells = mesh.cells.front();
    const int corners = cornersOf(cells.shape);
    for (size_t c = 0; c < cells.size(); ++c) {
      for (int k = 0; k <= corners; ++k) {
        const model::Point& point = mesh.points[cells[c][k % corners]];
        rows.push_back({point[0], point[1]});
      }
      rows.emplace_back();
    }
    return dataBlock(name, rows);
  };
  const model::Grid grid{2, 8};
  Table& table = study.report.add({"geometries",
                                   "Geometries",
                                   "(a) is the paper's. The paper gives no coordinates for (b), so "
                                   "ours is a branching zig-zag of the same kind, and only its "
                                   "behaviour can be compared.",
                                   {}});
  study.report.addFigure(
      table, "geometries",
      outlines("bulk", gridPart(grid, 0, 1)) + outlines("a", gridSection(grid, 1, 4)) +
          outlines("b", branchingZigZag(grid)) +
          "set multiplot layout 1, 2; unset key; unset tics; set size ratio -1\n"
          "set title '(a) line'; plot $bulk with lines lw 1 lc 'gray', $a with lines lw 4 lt 2\n"
          "set title '(b) branch'; plot $bulk with lines lw 1 lc 'gray', $b with lines lw 4 lt 2\n"
          "unset multiplot");
}

ExitStatus paper(const Options& options, const Console& console) {
  Report report(options, console);
  requireGnuplot("tracecap paper", *console.comm());
  const Study study{console, report, options.maxCells};
  // The longest comes last, so that an interrupted run has the most.
  for (const auto experiment :
       {drawGeometries, babuskaEigenvalues, babuskaIterations, conditionNumbers,
        traceConstantsAndSpectra, infSupConstants, ordersOfConvergence, iterationsAndTimings}) {
    console.timed("working", [&] { experiment(study); });
  }
  report.finish();
  return ExitStatus::Success;
}

}  // namespace TraceCap::driver
