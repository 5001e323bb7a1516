#include "commands/Commands.hpp"
#include "commands/Inputs.hpp"
#include "commands/ThyraSystem.hpp"
#include "core/TraceCap_Collective.hpp"
#include "output/DiagnosisReport.hpp"
#include "output/Results.hpp"

namespace TraceCap::driver {
namespace {

void describe(const Diagnosis& diagnosis, const Console& console) {
  double smallest = HUGE_VAL;
  double largest = 0;
  int k = 0;
  for (const auto& field : diagnosis.fields) {
    console.say("Field ", k++, ":  ", field.holds.empty() ? wordFor(field.role) : field.holds, ", ",
                field.size, " unknowns, ", field.identityRows, " identity rows, row scale ",
                rounded(field.smallestScale, 2), " to ", rounded(field.largestScale, 2));
    smallest = std::min(smallest, field.smallestScale);
    largest = std::max(largest, field.largestScale);
  }
  if (diagnosis.fields.empty()) return;
  console.say("Symmetry: ", diagnosis.isSymmetric ? "symmetric, so MINRES may be used"
                                                  : "not symmetric as given");
  console.say(
      "Scaling:  row scales span ", std::lround(std::log10(largest / smallest)),
      " orders of magnitude; this program and TraceCap::Solver measure residuals without units");
  if (diagnosis.bulkFloats) {
    console.say("Bulk:     a part has no Dirichlet condition and no reaction");
  }
  if (diagnosis.freeMotions > 0) {
    console.say("Singular: free to move in ", detail::counted(diagnosis.freeMotions, "way"),
                ", so the data must balance");
  }
  if (const auto& interface = diagnosis.interface) {
    console.say(
        "Interface: ", interface->parts, " connected ",
        interface->parts == 1 ? "part, " : "parts, ", interface->floatingParts,
        " with no Dirichlet condition and no reaction; epsilon = ", rounded(interface->epsilon, 6),
        interface->sharesSpace ? "; the multiplier has its space" : "");
  }
}

}  // namespace

ExitStatus check(const Options& options, const Console& console) {
  Results results(options, console.comm());
  const ThyraSystem system(loadProblem(options, console).system);
  const Diagnosis diagnosis = diagnose(system.op(), system.supplied(), options.fieldOrder);
  describe(diagnosis, console);
  Json report = reportOf(diagnosis);
  report["notes"] = console.notes();
  results.writeJson(options.report, report);
  results.commit();
  detail::require(diagnosis.problem.empty(), diagnosis.problem);
  console.say("Recommended: --xml ", diagnosis.recommendedXml,
              options.fieldOrder.empty() ? "" : ", with this order as its \"Field Order\"",
              ", because ", diagnosis.reason);
  return ExitStatus::Success;
}

}  // namespace TraceCap::driver
