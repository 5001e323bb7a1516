// The experiments that need eigenvalues, all with exact block solves.
//
// With exact diagonal blocks, each eigenvalue c of the preconditioned Schur complement gives the
// preconditioned system the two eigenvalues lambda with lambda (lambda - 1) = c. The trace and
// inf-sup constants are read from the system's spectrum that way.
#include "commands/Spectrum.hpp"
#include "output/Gnuplot.hpp"
#include "paper/Condensation.hpp"
#include "paper/Printed.hpp"
#include "paper/Study.hpp"

namespace TraceCap::driver {
namespace {

using detail::text;

struct SchurBounds {
  double lowest;
  double highest;
};

Spectrum exactSpectrum(const Study& study, const Condensation& condensation,
                       const model::BlockSystem& system, const std::string& xml) {
  return spectrumOf(condensation.of(system), study.list(xml), std::numeric_limits<GO>::max());
}

SpectralBounds exactBounds(const Study& study, const model::BlockSystem& system,
                           const std::string& xml) {
  return exactSpectrum(study, Condensation(system), system, xml).bounds;
}

/// From the negative eigenvalues, which are the nearest to zero for every c below 2.
SchurBounds schurBounds(const SpectralBounds& system) {
  return {system.minAbs * (system.minAbs + 1), system.lowest * (system.lowest - 1)};
}

/// The extreme eigenvalues of T A_U^-1 T^T against H(1/2)^-1, which are those of B A_U^-1 B^T
/// against H(-1/2): the system without its interface field.
SchurBounds traceConstants(const Study& study, const std::string& geometry, int cells) {
  const model::BlockSystem three = study.problem(geometry, cells, {}).system;
  model::BlockSystem two;
  two.fields = {three.fields[0], three.fields[2]};
  two.blocks[0] = {three.blocks[0][0], three.blocks[0][2]};
  two.blocks[1] = {three.blocks[2][0], three.blocks[2][2]};
  two.interfaceStiffness = three.blocks[1][1];
  two.interfaceMass = detail::scaled(three.blocks[2][1], -1);
  return schurBounds(exactBounds(study, two, "boundary-exact.xml"));
}

/// Rusten and Winther's intervals [a, b] and [1, c], from the paper's C1 and C2.
struct Intervals {
  explicit Intervals(const SchurBounds& trace) {
    const double rootOfLow = std::sqrt(1 + 4 * std::min(1.0, trace.lowest));
    const double rootOfHigh = std::sqrt(1 + 4 * std::hypot(1.0, trace.highest));
    a = (1 - rootOfHigh) / 2;
    b = (1 - rootOfLow) / 2;
    c = (1 + rootOfHigh) / 2;
  }
  double conditionBound() const { return c / -b; }
  double a;
  double b;
  double c;
};

void drawSpectra(const Study& study, const std::array<SchurBounds, 2>& trace) {
  const int cells = study.meshes({64}).back();
  Table& table = study.report.add(
      {"spectrum_bounds",
       "Spectrum of Q-cap and its bounds",
       text("The spectrum lies in [a, b] and [1, c], which follow from the finest trace constants "
            "with C1 = min(1, c1) and C2 = √(1 + c2²). The figure has all eigenvalues at ",
            cells,
            " cells, with the intervals shaded. The last column is the largest condition number in "
            "it."),
       {{"geometry", "geometry"},
        {"a", "a"},
        {"b", "b"},
        {"c", "c"},
        {"condition_bound", "bound on κ"},
        {"largest_condition_number", "largest κ"}}});
  std::string script;
  for (const int g : {0, 1}) {
    const Intervals bounds(trace[g]);
    PlotData points;
    double largest = 0;
    for (const int k : {-3, 0, 3}) {
      const model::BlockSystem system =
          study.problem(g == 0 ? "line" : "branch", cells, physicsOfColumn(k)).system;
      const Spectrum spectrum =
          exactSpectrum(study, Condensation(system), system, "qcap-exact.xml");
      const double x = k + g - 0.5;
      for (const double value : spectrum.eigenvalues) points.push_back({x, value});
      largest = std::max(largest, spectrum.bounds.conditionNumber());
      for (const auto& [low, high] : {std::pair(bounds.a, bounds.b), std::pair(1.0, bounds.c)}) {
        script += text("set object rectangle from ", x - 0.4, ',', low, " to ", x + 0.4, ',', high,
                       " behind fillcolor '#e6e6e6' fillstyle solid noborder\n");
      }
    }
    script += dataBlock(g == 0 ? "a" : "b", points);
    study.report.addRow(table, {g == 0 ? "line" : "branch",
                                {bounds.a, bounds.b, bounds.c, bounds.conditionBound(), largest},
                                {noValue, noValue, noValue, printed::conditionBounds[g]}});
  }
  study.report.addFigure(
      table, "spectrum",
      script +
          "set xlabel 'log_{10} ε^2'; set ylabel 'eigenvalue'; set xtics -3, 3\n"
          "set key at 4.3, 0.7; set pointsize 0.5\n"
          "plot [-4.5:4.5][-1:2] $a title '(a) line', $b title '(b) branch', "
          "for [s=-1:1:2] (1 + s * sqrt(5)) / 2 title (s < 0 ? '(1 ± √5) / 2' : '') "
          "dashtype 2 linewidth 1 linecolor 'gray40'");
}

}  // namespace

void babuskaEigenvalues(const Study& study) {
  Table& table = study.report.add({"babuska_eigenvalues",
                                   "Babuška's problem: eigenvalues",
                                   "The multiplier's norm is H(-1/2) from the eigenpairs of "
                                   "(stiffness + mass, mass), with free ends.",
                                   {{"cells", "cells"},
                                    {"h", "h", "%.2e"},
                                    {"min_abs_eigenvalue", "min abs λ"},
                                    {"max_abs_eigenvalue", "max abs λ"},
                                    {"condition_number", "κ"}}});
  for (const int cells : study.meshes({8, 16, 32, 64, 128})) {
    const SpectralBounds bounds =
        exactBounds(study, study.problem("boundary", cells, {}).system, "boundary-exact.xml");
    study.report.addRow(
        table, {text(cells),
                {std::sqrt(2.0) / cells, bounds.minAbs, bounds.maxAbs(), bounds.conditionNumber()},
                afterSize(printed::babuskaSpectrum)});
  }
}

void conditionNumbers(const Study& study) {
  for (const bool isQCap : {true, false}) {
    const std::string name = isQCap ? "qcap" : "wcap";
    Table& table = study.report.add(
        {name + "_condition_numbers", text(isQCap ? 'Q' : 'W', "-cap: condition numbers"),
         text("Geometry (a), with `", name, "-exact.xml`."), epsilonColumns("%.3f")});
    for (const int cells : study.meshes({8, 16, 32, 64, 128, 256})) {
      const Condensation condensation(study.problem("line", cells, {}).system);
      std::vector<double> values(1);
      for (int k = -3; k <= 3; ++k) {
        const model::BlockSystem system = study.problem("line", cells, physicsOfColumn(k)).system;
        values[0] = unknownsOf(system);
        values.push_back(exactSpectrum(study, condensation, system, name + "-exact.xml")
                             .bounds.conditionNumber());
      }
      const printed::Rows& paper = isQCap ? printed::qcapCondition : printed::wcapCondition;
      study.report.addRow(table, {text(cells), values, afterSize(printed::rowOf(paper, cells))});
    }
  }
}

void traceConstantsAndSpectra(const Study& study) {
  Table& table = study.report.add({"trace_constants",
                                   "Trace constants",
                                   "The extreme eigenvalues c1 and c2 of T A_U⁻¹ Tᵀ against "
                                   "H(1/2)⁻¹. The paper's limits stand in the last row.",
                                   {{"cells", "cells"},
                                    {"line_c1", "(a) c1"},
                                    {"line_c2", "(a) c2"},
                                    {"branch_c1", "(b) c1"},
                                    {"branch_c2", "(b) c2"}}});
  const std::vector<int> meshes = study.meshes({8, 16, 32, 64, 128, 256});
  std::array<SchurBounds, 2> trace{};
  PlotData points;
  for (const int cells : meshes) {
    trace = {traceConstants(study, "line", cells), traceConstants(study, "branch", cells)};
    points.push_back(
        {1.0 * cells, trace[0].lowest, trace[0].highest, trace[1].lowest, trace[1].highest});
    study.report.addRow(table,
                        {text(cells),
                         {points.back().begin() + 1, points.back().end()},
                         cells == meshes.back() ? printed::traceConstants : std::vector<double>()});
  }
  study.report.addFigure(table, "trace-constants",
                         dataBlock("c", points) +
                             "set logscale x 2; set xlabel 'cells a side'; set ylabel "
                             "'eigenvalue'; set grid; set key outside\n"
                             "plot [][0:] for [k=1:4] $c using 1:k+1 with linespoints title "
                             "word('(a):c_1 (a):c_2 (b):c_1 (b):c_2', k)");
  drawSpectra(study, trace);
}

void infSupConstants(const Study& study) {
  Table& table = study.report.add(
      {"inf_sup_constants",
       "Discrete inf-sup constants",
       "In Q-cap's norms at ε = 1, for the degrees of (u, v, p). As the paper's corollary says, "
       "the constant vanishes when the multiplier's degree exceeds both of the others.",
       {{"cells", "cells"},
        {"degrees_111", "(1,1,1)"},
        {"degrees_222", "(2,2,2)"},
        {"degrees_112", "(1,1,2)", "%.0e"}}});
  for (const int cells : study.meshes({8, 16, 32, 64})) {
    std::vector<double> constants;
    for (const model::Degrees degrees : {model::Degrees{1, 1}, {2, 2}, {1, 2}}) {
      const model::BlockSystem system = study.problem("line", cells, {}, degrees).system;
      constants.push_back(
          std::sqrt(schurBounds(exactBounds(study, system, "qcap-exact.xml")).lowest));
    }
    study.report.addRow(table, {text(cells), constants, {}});
  }
}

}  // namespace TraceCap::driver
