#include "commands/Spectrum.hpp"

#include "commands/Commands.hpp"
#include "commands/Inputs.hpp"
#include "commands/ShippedLists.hpp"
#include "core/TraceCap_Collective.hpp"
#include "folder/MatrixMarket.hpp"
#include "output/Gnuplot.hpp"
#include "output/Results.hpp"

namespace TraceCap::driver {
namespace {

constexpr GO mostForAllEigenvalues = 5000;
constexpr const char* eigenvaluesFile = "eigenvalues.mtx";
constexpr const char* plotFile = "spectrum.png";

void writeEigenvalues(const std::vector<double>& values, const Path& folder, const Console& console,
                      Results& results) {
  results.write(folder / eigenvaluesFile, [&] {
    std::ostringstream out;
    model::writeArray(out, values.size(), values);
    return out.str();
  });
  if (!detail::onAnyRank(*console.comm(), console.comm()->getRank() == 0 && hasGnuplot())) {
    console.say("There is no plot, because gnuplot cannot be run.");
    return;
  }
  PlotData rows;
  for (const double value : values) rows.push_back({static_cast<double>(rows.size() + 1), value});
  results.write(folder / plotFile, [&] {
    return draw(
        dataBlock("values", rows) +
            "unset key; set grid; set offsets graph 0.02, graph 0.02, graph 0.05, graph 0.05\n"
            "set xlabel 'number'; set ylabel 'eigenvalue of the preconditioned system'\n"
            "plot $values with points pointtype 7 pointsize 0.5 linecolor '#3b528b'",
        ImageFormat::Png, 800, 500);
  });
}

}  // namespace

Spectrum spectrumOf(const model::BlockSystem& system, const Teuchos::ParameterList& list,
                    GO denseLimit) {
  const ThyraSystem thyra(system);
  Solver solver = thyra.makeSolver(list);
  solver.setOperator(thyra.op());
  const FlatView view = solver.symmetricView();
  const detail::MapPtr map = view.weights->getMap();

  // A random residual, of the same size in every row once scaled.
  std::vector<double> start = detail::valuesOf(*view.weights);
  const std::vector<double> noise = detail::noiseFor(*map);
  for (size_t i = 0; i < start.size(); ++i) start[i] = start[i] == 0 ? 0 : noise[i] / start[i];
  if (detail::globalSize(*map) > denseLimit) {
    return {extremeEigenvalues(view.system, view.preconditioner, detail::vectorOf(map, start),
                               Wanted::EndsAndMinAbs, 1e-4),
            {}};
  }
  const std::vector<double> all = allEigenvalues(*view.system, *view.preconditioner, *view.weights);
  return {boundsOf(all), all};
}

ExitStatus spectrum(const Options& options, const Console& console) {
  Results results(options, console.comm());
  for (const char* name : {eigenvaluesFile, plotFile}) {
    if (!options.output.empty()) results.reserve(Path(options.output) / name);
  }
  const Teuchos::ParameterList list = readXmlList(findXml(options.xml), *console.comm());
  const model::BlockSystem system = loadProblem(options, console, list).system;
  Spectrum found;
  const double seconds = console.timed("computing eigenvalues", [&] {
    found = options.output.empty() ? spectrumOf(system, list)
                                   : spectrumOf(system, list, mostForAllEigenvalues);
  });
  const SpectralBounds& bounds = found.bounds;
  console.say("Spectrum: [", rounded(bounds.lowest, 5), ", ", rounded(bounds.highest, 5), "] with ",
              options.xml, found.eigenvalues.empty() ? ", by Anasazi" : ", from all eigenvalues",
              " in ", rounded(seconds), " s");
  console.say("Condition number ", rounded(bounds.conditionNumber(), 5), " = ",
              rounded(bounds.maxAbs(), 5), " / ", rounded(bounds.minAbs, 5));

  if (!options.output.empty() && found.eigenvalues.empty()) {
    console.say("All eigenvalues and their plot are written only up to ", mostForAllEigenvalues,
                " unknowns.");
  } else if (!options.output.empty()) {
    writeEigenvalues(found.eigenvalues, options.output, console, results);
  }
  results.writeJson(options.report, {{"condition_number", bounds.conditionNumber()},
                                     {"min_abs_eigenvalue", bounds.minAbs},
                                     {"max_abs_eigenvalue", bounds.maxAbs()},
                                     {"lowest_eigenvalue", bounds.lowest},
                                     {"highest_eigenvalue", bounds.highest},
                                     {"converged", bounds.settled}});
  results.commit();
  if (bounds.settled) return ExitStatus::Success;
  console.complain(
      "the estimates had not settled, so the condition number is larger "
      "than shown. Try a better preconditioner or a smaller problem.");
  return ExitStatus::NotConverged;
}

}  // namespace TraceCap::driver
