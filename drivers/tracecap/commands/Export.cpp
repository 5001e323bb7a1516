#include "commands/Commands.hpp"
#include "commands/Inputs.hpp"
#include "folder/SystemFolder.hpp"
#include "output/Results.hpp"

namespace TraceCap::driver {

ExitStatus exportSystem(const Options& options, const Console& console) {
  Results results(options, console.comm());
  const model::Problem problem = loadProblem(options, console);
  console.timed("writing", [&] {
    model::writeSystemFolder(problem.system, options.output, results.files());
    results.commit();
  });
  console.say("Written:  ", options.output);
  return ExitStatus::Success;
}

}  // namespace TraceCap::driver
