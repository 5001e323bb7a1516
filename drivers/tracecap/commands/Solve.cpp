#include <Teuchos_TimeMonitor.hpp>
#include <fstream>
#include <iostream>

#include "commands/Commands.hpp"
#include "commands/Flows.hpp"
#include "commands/Inputs.hpp"
#include "commands/ShippedLists.hpp"
#include "commands/ThyraSystem.hpp"
#include "core/TraceCap_Collective.hpp"
#include "folder/SystemFolder.hpp"
#include "output/Plot.hpp"
#include "output/Probe.hpp"
#include "output/Views.hpp"

namespace TraceCap::driver {
namespace {

/// Files of an earlier run that this one will not replace are kept, and named.
void reserveSolution(const model::Problem& problem, const Path& folder, const Console& console,
                     Results& results) {
  std::vector<Path> files = model::solutionFiles(problem.system, folder);
  std::vector<Path> possible = model::paraViewFiles(folder);
  if (!problem.spaces.empty()) files.insert(files.end(), possible.begin(), possible.end());
  for (const Path& file : files) results.reserve(file);

  possible.push_back(folder / "x.mtx");
  std::error_code ignored;
  for (int k = 0; exists(folder / detail::text('x', k, ".mtx"), ignored); ++k) {
    possible.push_back(folder / detail::text('x', k, ".mtx"));
  }
  std::vector<std::string> stale;
  for (const Path& file : possible) {
    if (std::count(files.begin(), files.end(), file) == 0 && exists(file, ignored)) {
      stale.push_back(file.filename());
    }
  }
  if (stale.empty()) return;
  console.note(folder.string(), " keeps ", detail::quotedList(stale), " from another run.");
}

Json describeFields(const std::vector<MultiVector>& fields, const SolveResult& result) {
  Json list = Json::array();
  for (const MultiVector& field : fields) {
    const SolveResult::Field& error = result.fields.at(list.size());
    const auto [low, high] = detail::rangeOf(field);
    list.push_back({{"size", field.getGlobalLength()},
                    {"min", low},
                    {"max", high},
                    {"error_estimate", error.errorEstimate},
                    {"absolute_error", error.absoluteError},
                    {"limited_by_rounding", error.isLimitedByRounding}});
  }
  return list;
}

/// Summed over the ranks. getrusage would count the memory of the program that started this one.
double peakMegabytes(const Comm& comm) {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return detail::globalSum(comm, kilobytes / 1024);
}

/// Prints an iteration every two seconds, and keeps them all.
Solver::Monitor progressMonitor(const Console& console, PlotData& history) {
  return [&console, &history, last = Teuchos::Time::wallTime()](int iteration,
                                                                double residual) mutable {
    if (!history.empty() && history.back()[0] == iteration) history.pop_back();
    history.push_back({static_cast<double>(iteration), std::max(residual, 1e-17)});
    if (Teuchos::Time::wallTime() - last < 2) return;
    last = Teuchos::Time::wallTime();
    console.say("  iteration ", iteration, ", residual ", rounded(residual, 2));
  };
}

}  // namespace

ExitStatus solve(const Options& options, const Console& console) {
  const Comm& comm = *console.comm();
  Results results(options, console.comm());
  if (!options.plot.empty()) requireGnuplot("--plot", comm);
  const bool hasXml = !options.xml.empty() && !options.bulkOnly;
  if (options.bulkOnly && !options.xml.empty()) {
    console.note("--bulk-only does not use --xml.");
  }
  // On one matrix, Embedded is the multigrid alone, and Auto's direct solve would be no floor.
  const Teuchos::ParameterList list = hasXml ? readXmlList(findXml(options.xml), comm)
                                      : options.bulkOnly
                                          ? readXmlList(shippedXml("embedded.xml"), comm)
                                          : defaultParameters();
  // A mistake in the list should not wait for a long assembly.
  if (hasXml) const Solver validated(list);

  model::Problem problem = loadProblem(options, console, list);
  if (options.bulkOnly) problem = {bulkAlone(problem.system), {}, {}, problem.seconds};
  if (options.output.empty() && options.plot.empty()) problem.spaces.clear();
  if (!options.output.empty()) reserveSolution(problem, options.output, console, results);
  std::optional<Probe> probe;
  const Path probeFile = Path(options.output) / "probe.csv";
  if (!options.probe.empty()) {
    probe.emplace(options.probe, problem.spaces[0]);
    results.reserve(probeFile);
  }
  const ThyraSystem system(problem.system);

  std::optional<Solver> solver;
  const double setupSeconds = console.timed("setting up", [&] {
    solver = system.makeSolver(list);
    if (options.tolerance) solver->setTolerance(*options.tolerance);
    solver->setOperator(system.op());
  });
  console.say("Method:   ", solver->method(), "; ", solver->directUnknowns(),
              " unknowns are factored");
  PlotData history;
  solver->setMonitor(progressMonitor(console, history));
  std::vector<MultiVector> x;
  SolveResult result;
  const double solveSeconds = console.timed("solving", [&] { result = system.solve(*solver, x); });
  // The solve may have changed these.
  const std::string method = solver->method();
  const GO directUnknowns = solver->directUnknowns();
  solver.reset();

  console.say(result.converged ? "Converged" : "NOT converged", " after ",
              detail::counted(result.iterations, "iteration"), ": true relative residual ",
              rounded(result.relativeResidual, 2), ", setup ", rounded(setupSeconds), " s, solve ",
              rounded(solveSeconds), " s");
  const Json fields = describeFields(system.fieldsOf(x), result);
  for (const std::string& note : result.notes) {
    // The warnings have come through the message sink.
    if (std::count(console.notes().begin(), console.notes().end(), note) == 0) console.note(note);
  }
  size_t unknowns = 0;
  for (const MultiVector& block : x) unknowns += block.getGlobalLength();
  Json report{{"converged", result.converged},
              {"iterations", result.iterations},
              {"unknowns", unknowns},
              {"method", method},
              {"direct_unknowns", directUnknowns},
              {"ranks", comm.getSize()},
              {"relative_residual", result.relativeResidual},
              {"limited_by_rounding", result.isAtRoundingLevel},
              {"assembly_seconds", problem.seconds},
              {"setup_seconds", setupSeconds},
              {"solve_seconds", solveSeconds},
              {"peak_memory_mb", 0},
              {"fields", fields}};

  if (result.converged) {
    std::string ranges;
    for (const Json& field : fields) {
      ranges += detail::text(ranges.empty() ? "" : ", ", '[', rounded(field["min"], 5), ", ",
                             rounded(field["max"], 5), ']');
    }
    console.say("Ranges:   ", ranges);
    if (problem.fluxes) report["fluxes"] = describeFlows(problem, x, console);
    if (const auto note = problem.bounds.noteOn(fields[0]["min"], fields[0]["max"])) {
      console.note(*note);
    }
  }
  if (result.converged && !options.output.empty()) {
    model::writeSolution(problem.system, x, options.output, results.files());
    if (!problem.spaces.empty()) {
      model::writeParaViewFiles(problem, x, options.output, results.files());
    }
    if (probe) {
      results.write(probeFile, [table = probe->table(problem.spaces[0], x[0])] { return table; });
    }
  }
  report["peak_memory_mb"] = peakMegabytes(comm);
  report["notes"] = console.notes();
  report["advice"] = result.advice;
  results.writeJson(options.report, report);
  results.commit();
  // The picture comes last, so that its failure loses nothing else.
  if (!options.plot.empty()) {
    const bool showsSolution = result.converged && !problem.spaces.empty();
    writePlot(options.plot, showsSolution ? solutionPanels(problem.spaces, x) : Panels(), history,
              results);
    results.commit();
  }

  if (options.timers) {
    Teuchos::TimeMonitor::summarize(console.comm().ptr(), std::cout, false, true, false);
  }
  if (result.converged) return ExitStatus::Success;
  console.complain("the solve did not converge, and no solution was written.\n" + result.advice +
                   "\n\"tracecap check\" with the same problem describes the system.");
  return ExitStatus::NotConverged;
}

}  // namespace TraceCap::driver
