#include "solver/TraceCap_Advice.hpp"

#include "core/TraceCap_Require.hpp"
#include "methods/TraceCap_Auto.hpp"

namespace TraceCap::detail {
namespace {

std::string causeOf(const Outcome& outcome, const Iteration& iteration) {
  if (outcome.failure == Failure::Singular) {
    return "The fields are so large that rounding them undoes the equations. The system is "
           "singular or within rounding of it.";
  }
  if (outcome.failure == Failure::Blind) {
    return "The residual is small, but that proves nothing here: a known error could not be "
           "iterated away. The system is singular or within rounding of it, as with a penalty or "
           "a contrast near 1e16, or the preconditioner is blind to some motion.";
  }
  const std::string fields = outcome.verdict ? " " + outcome.verdict->faults() : "";
  switch (iteration.ending()) {
    case Ending::Breakdown:
      return "The iteration broke down: " + iteration.breakdown() + fields;
    case Ending::IterationLimit:
      return text("The limit of ", iteration.limit(), " iterations was reached.", fields);
    default:
      return "The residual no longer falls." + fields;
  }
}

/// Never what the user has just done.
std::string remedyFor(const Iteration& iteration, const Krylov& krylov,
                      const Preconditioner::Content* ours) {
  const Reading& system = iteration.system().reading();
  const Anatomy& a = system.anatomy();
  const std::string remedy =
      iteration.ending() == Ending::IterationLimit ? "Raise \"Maximum Iterations\". " : "";
  if (a.kernel.dimension() > 0 && !a.kernel.knowsLoads()) {
    return text(remedy, "Likely cause: ", a.kernel.description(), ", and the data do not balance.");
  }
  try {
    const Recommendation best = recommendationFor(system);
    if (ours == nullptr || ours->method.type != best.type ||
        (ours->symmetry == Symmetry::Symmetric && best.type != "Embedded")) {
      return text(remedy, "The file ", best.xml, " suits this system better.");
    }
  } catch (const Error& error) {
    return text("Likely cause: ", error.what());
  }
  if (!krylov.isGmres()) return remedy + "GMRES asks less of the system and its preconditioner.";
  if (!a.hasAllModes && !ours->hasFallenBack()) {
    return remedy + "Supply the \"Coordinates\" of every elastic body.";
  }
  if (ours->hasFallenBack() ||
      ours->directUnknowns >=
          globalSize(*system.field(system.fieldsWith(Role::Bulk).front()).map)) {
    return "The bulk is solved directly already, so the system may be singular.";
  }
  return remedy + "If nothing anchors the bulk, the data may not balance." +
         (ours->fallback
              ? ""
              : " If it is indefinite, badly meshed or strongly advected, use the "
                "\"Type\" \"Auto\" with no inverse named, which turns to a direct solve.");
}

}  // namespace

std::string adviceOn(const Outcome& outcome, const Iteration& iteration, const Krylov& krylov,
                     const Preconditioner::Content* ours) {
  if (outcome.failure == Failure::PlainResidual) {
    return "Every field is right, but rounding allows no residual as small as the solve criteria "
           "ask for.\nLoosen their tolerance.";
  }
  if (outcome.failure == Failure::Drowned) {
    return "A field is lost in the rounding of the others, yet it is not zero: a load is left "
           "unmet.\n"
           "Likely cause: a diagonal block or a load that holds only round-off. Set it to zero.";
  }
  if (outcome.failure == Failure::Rounding) {
    return "Rounding the system to double precision leaves fewer than four right digits. " +
           outcome.verdict->faults() +
           "\nLikely cause: a huge penalty or contrast, a large offset in the data, or a part that "
           "almost nothing anchors. Lower the contrast, subtract the offset, or fix that part.";
  }
  return text(causeOf(outcome, iteration), '\n', remedyFor(iteration, krylov, ours));
}

}  // namespace TraceCap::detail
