// The experiments that solve systems, all with multigrid.
#include <Teuchos_TimeMonitor.hpp>

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Assembler.hpp"
#include "output/Gnuplot.hpp"
#include "paper/AbsoluteMinres.hpp"
#include "paper/Printed.hpp"
#include "paper/Study.hpp"

namespace TraceCap::driver {
namespace {

using detail::text;
using model::pi;
using model::Point;

struct TimedRun {
  MinresRun minres;
  double multigridSeconds;
  double eigenproblemSeconds;
};

TimedRun runAsInPaper(const Study& study, const model::BlockSystem& system, const std::string& xml,
                      double threshold) {
  const auto secondsIn = [&](const std::string& phase) {
    const double seconds =
        Teuchos::TimeMonitor::getNewCounter("TraceCap::" + phase)->totalElapsedTime();
    return detail::globalMax(*study.console.comm(), seconds);
  };
  const double multigrid = secondsIn("Multigrid::setup");
  const double eigenproblem = secondsIn("Pencil::eigenpairs");
  const ThyraSystem thyra(system);
  Solver solver = thyra.makeSolver(study.list(xml));
  solver.setOperator(thyra.op());
  return {minresFromRandomStart(system, solver.symmetricView(), threshold),
          secondsIn("Multigrid::setup") - multigrid,
          secondsIn("Pencil::eigenpairs") - eigenproblem};
}

/// The least-squares slope of log(column) over log(column 0), from row `first` on.
double logSlope(const PlotData& rows, size_t column, size_t first = 0) {
  const auto n = static_cast<double>(rows.size() - first);
  double x = 0;
  double y = 0;
  double xx = 0;
  double xy = 0;
  for (size_t k = first; k < rows.size(); ++k) {
    x += std::log(rows[k][0]);
    y += std::log(rows[k][column]);
    xx += std::log(rows[k][0]) * std::log(rows[k][0]);
    xy += std::log(rows[k][0]) * std::log(rows[k][column]);
  }
  return n < 2 ? noValue : (n * xy - x * y) / (n * xx - x * x);
}

/// The order between the last two meshes, for errors over cells.
double latestOrder(const PlotData& errors, size_t column) {
  return errors.size() < 2 ? noValue : -logSlope(errors, column, errors.size() - 2);
}

/// u = sin(pi x) (sin(pi y) + 1 - |2y - 1|), whose kink makes p = -4 sin(pi x); v = 2 sin(pi x).
std::array<double, 2> manufacturedErrors(const Study& study, int cells, int degree,
                                         const std::string& xml) {
  model::Physics physics;
  physics.source = {"pi^2*sin(pi*x)*(2*sin(pi*y)+1-abs(2*y-1))"};
  physics.source1 = {"(2*pi^2+4)*sin(pi*x)"};
  const auto gradU = [](const Point& p) {
    const double w = std::sin(pi * p[1]) + 1 - std::abs(2 * p[1] - 1);
    const double slope = pi * std::cos(pi * p[1]) + (p[1] < 0.5 ? 2 : -2);
    return Point(pi * std::cos(pi * p[0]) * w, std::sin(pi * p[0]) * slope);
  };
  const auto gradV = [](const Point& p) { return Point(2 * pi * std::cos(pi * p[0])); };

  const model::Problem problem = study.problem("line", cells, physics, {degree, degree});
  const ThyraSystem system(problem.system);
  Solver solver = system.makeSolver(study.list(xml));
  solver.setOperator(system.op());
  std::vector<MultiVector> x;
  const SolveResult result = system.solve(solver, x);
  detail::require(result.converged, "the manufactured problem was not solved. ", result.advice);
  return {errorInH1(problem.spaces[0], x[0], gradU), errorInH1(problem.spaces[1], x[1], gradV)};
}

void addTimings(const Study& study, Table& table, const PlotData& timings) {
  std::vector<double> slopes{noValue};
  for (size_t k = 1; k < timings.front().size(); ++k) slopes.push_back(logSlope(timings, k));
  study.report.addRow(table, {"fitted power of n_Q", slopes, afterSize(printed::complexities)});
  study.report.addFigure(
      table, "timings",
      dataBlock("t", timings) +
          "set logscale xy; set xlabel 'interface unknowns n_Q'; set ylabel 'seconds'; set grid\n"
          "set key outside; set xtics 4, 2\n"
          "phases = 'Q-cap:multigrid Q-cap:eigenproblem Q-cap:MINRES W-cap:multigrid "
          "W-cap:MINRES'\n"
          "plot for [k=1:5] $t using 1:k+1 with linespoints title word(phases, k)");
}

}  // namespace

void babuskaIterations(const Study& study) {
  // u = cos(pi y) (1 + (1 - x)^2) has no flux through the other three sides.
  model::Physics physics;
  physics.source = {"cos(pi*y)*((pi^2+1)*(1+(1-x)^2)-2)"};
  physics.dirichlet = {"2*cos(pi*y)"};
  const auto gradU = [](const Point& p) {
    return Point(-2 * (1 - p[0]) * std::cos(pi * p[1]),
                 -pi * std::sin(pi * p[1]) * (1 + (1 - p[0]) * (1 - p[0])));
  };
  Table& table = study.report.add(
      {"babuska_iterations",
       "Babuška's problem: iterations",
       "MINRES with `boundary.xml` from a random start, until rᵀBr < 1e-10. The "
       "paper does not give its exact solution, so only the order of the error can be compared.",
       {{"cells", "cells"},
        {"size", "size", "%.0f"},
        {"iterations", "iterations", "%.0f"},
        {"error", "H¹ error", "%.2e"},
        {"order", "order", "%.2f"}}});
  PlotData errors;
  for (const int cells : study.meshes({64, 128, 256, 512, 1024})) {
    const model::Problem problem = study.problem("boundary", cells, physics);
    const MinresRun run = runAsInPaper(study, problem.system, "boundary.xml", 1e-10).minres;
    errors.push_back({1.0 * cells, errorInH1(problem.spaces[0], run.u, gradU)});
    std::vector<double> paper = afterSize(printed::rowOf(printed::babuskaIterations, cells));
    paper.resize(3, noValue);
    if (errors.size() > 1) paper.push_back(printed::orderOfConvergence);
    study.report.addRow(table, {text(cells),
                                {unknownsOf(problem.system), 1.0 * run.iterations, errors.back()[1],
                                 latestOrder(errors, 1)},
                                paper});
  }
}

void ordersOfConvergence(const Study& study) {
  std::string data;
  for (const int degree : {1, 2}) {
    Table& table = study.report.add({text("convergence_degree_", degree),
                                     text("Orders of convergence, degree ", degree),
                                     "Errors in the H¹ seminorm for u = sin(πx) (sin(πy) + 1 - "
                                     "abs(2y - 1)) and v = 2 sin(πx), at ε = 1.",
                                     {{"cells", "cells"}}});
    for (const std::string name : {"qcap_u", "qcap_v", "wcap_u", "wcap_v"}) {
      table.columns.push_back(
          {name + "_error", text(name[0] == 'q' ? 'Q' : 'W', "-cap, ", name.back()), "%.2e"});
      table.columns.push_back({name + "_order", "order", "%.2f"});
    }
    PlotData errors;
    for (const int cells : study.meshes(degree == 1 ? std::vector{128, 256, 512, 1024, 2048}
                                                    : std::vector{16, 32, 64, 128})) {
      const auto q = manufacturedErrors(study, cells, degree, "qcap.xml");
      const auto w = manufacturedErrors(study, cells, degree, "wcap.xml");
      errors.push_back({1.0 * cells, q[0], q[1], w[0], w[1]});
      Table::Row row{text(cells), {}, {}};
      for (size_t k = 1; k <= 4; ++k) {
        row.values.insert(row.values.end(), {errors.back()[k], latestOrder(errors, k)});
        if (degree == 1 && errors.size() > 1) {
          row.printed.insert(row.printed.end(), {noValue, printed::orderOfConvergence});
        }
      }
      study.report.addRow(table, row);
    }
    data += dataBlock(text('p', degree), errors);
    if (degree == 1) continue;
    study.report.addFigure(
        table, "convergence",
        data +
            "set logscale x 2; set logscale y; set format y '10^{%T}'; set grid; set key outside\n"
            "set xlabel 'cells a side'; set ylabel 'error in the H^1 seminorm'\n"
            "set style data linespoints\n"
            "plot $p1 using 1:2 title 'u, degree 1', $p1 using 1:3 title 'v, degree 1', "
            "$p2 using 1:2 title 'u, degree 2', $p2 using 1:3 title 'v, degree 2'");
  }
}

void iterationsAndTimings(const Study& study) {
  const auto iterationTable = [&](const std::string& name, char letter) -> Table& {
    return study.report.add({name + "_iterations", text(letter, "-cap: iterations"),
                             text("MINRES with `", name,
                                  ".xml` on geometry (a) from a random start, until rᵀBr < 1e-12."),
                             epsilonColumns("%.0f")});
  };
  Table& qcap = iterationTable("qcap", 'Q');
  Table& wcap = iterationTable("wcap", 'W');
  Table& seconds =
      study.report.add({"timings",
                        "Timings",
                        "Seconds at ε = 1. The paper's are from an Intel Core i5-2500.",
                        {{"cells", "cells"},
                         {"interface_unknowns", "n_Q", "%.0f"},
                         {"qcap_multigrid", "Q-cap multigrid", "%.3g"},
                         {"qcap_eigenproblem", "Q-cap eigenproblem", "%.3g"},
                         {"qcap_minres", "Q-cap MINRES", "%.3g"},
                         {"wcap_multigrid", "W-cap multigrid", "%.3g"},
                         {"wcap_minres", "W-cap MINRES", "%.3g"}}});

  PlotData timings;
  for (const int cells : study.meshes({256, 512, 1024, 2048, 2896, 3326})) {
    std::vector<double> qCounts(1);
    std::vector<double> wCounts(1);
    for (int k = -3; k <= 3; ++k) {
      const model::BlockSystem system = study.problem("line", cells, physicsOfColumn(k)).system;
      const TimedRun q = runAsInPaper(study, system, "qcap.xml", 1e-12);
      const TimedRun w = runAsInPaper(study, system, "wcap.xml", 1e-12);
      qCounts[0] = wCounts[0] = unknownsOf(system);
      qCounts.push_back(q.minres.iterations);
      wCounts.push_back(w.minres.iterations);
      if (k != 0) continue;
      timings.push_back({cells + 1.0, q.multigridSeconds, q.eigenproblemSeconds, q.minres.seconds,
                         w.multigridSeconds, w.minres.seconds});
    }
    study.report.addRow(
        qcap, {text(cells), qCounts, afterSize(printed::rowOf(printed::qcapIterations, cells))});
    study.report.addRow(
        wcap, {text(cells), wCounts, afterSize(printed::rowOf(printed::wcapIterations, cells))});
    study.report.addRow(
        seconds, {text(cells), timings.back(), afterSize(printed::rowOf(printed::timings, cells))});
  }
  addTimings(study, seconds, timings);
}

}  // namespace TraceCap::driver
