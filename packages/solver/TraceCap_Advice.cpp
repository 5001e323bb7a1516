#include "solver/TraceCap_Advice.hpp"

#include <iomanip>

#include "core/TraceCap_Require.hpp"
#include "methods/TraceCap_Catalogue.hpp"

namespace TraceCap::detail {
namespace {

std::string causeOf(const Outcome& outcome, const Krylov& krylov) {
  if (outcome.ending == Ending::Breakdown) return "The iteration broke down: " + outcome.breakdown;
  std::string cause =
      outcome.ending == Ending::IterationLimit
          ? text("The limit of ", krylov.iterationLimit(), " iterations was reached.")
      : outcome.ending == Ending::Stagnation ? "The residual no longer falls."
                                             : "The errors no longer fall.";
  const auto worst =
      std::max_element(outcome.fields.begin(), outcome.fields.end(), [](auto a, auto b) {
        return std::pair(!a.isLimitedByRounding, a.errorEstimate) <
               std::pair(!b.isLimitedByRounding, b.errorEstimate);
      });
  if (worst == outcome.fields.end()) return cause;
  return text(cause, " The residual is small, but field ", worst - outcome.fields.begin(),
              " may be off by ", std::setprecision(2), worst->errorEstimate, " of its range.");
}

std::string remedyFor(const Outcome& outcome, const Krylov& krylov, const Reading& system,
                      const Preconditioner::Content* ours) {
  std::string remedy =
      outcome.ending == Ending::IterationLimit ? "Raise \"Maximum Iterations\". " : "";
  if (system.fieldCount() > 1) {
    try {
      const Recommendation best = recommendationFor(system);
      if (ours == nullptr || ours->type != best.type || !krylov.isGmres() ||
          (ours->symmetry == Symmetry::Symmetric && !system.fieldsWith(Role::Multiplier).empty())) {
        return text(remedy, "The file ", best.xml, " suits this system better.");
      }
    } catch (const Error& error) {
      return text("Likely cause: ", error.what());
    }
  }
  if (!krylov.isGmres()) return remedy + "GMRES asks less of the system and its preconditioner.";
  return remedy +
         "No part of the system was found to be singular. Try a larger \"Num Blocks\", or, if a "
         "block is indefinite or strongly advected, \"Direct\" as its inverse type.";
}

}  // namespace

std::string adviceOn(const Outcome& outcome, const Krylov& krylov, const Reading& system,
                     const Preconditioner::Content* ours) {
  if (outcome.ending == Ending::Converged) return "";
  if (outcome.ending == Ending::Rounding) {
    return text("Rounding the solution to double precision alone can cause a residual of ",
                std::setprecision(2), outcome.roundingLevel, ". Loosen the tolerance to that.");
  }
  return text(causeOf(outcome, krylov), '\n', remedyFor(outcome, krylov, system, ours));
}

std::string noteOn(const std::vector<SolveResult::Field>& fields) {
  std::string note;
  for (size_t k = 0; k < fields.size(); ++k) {
    if (!fields[k].isLimitedByRounding) continue;
    const auto digits = static_cast<int>(-std::log10(std::min(1.0, fields[k].errorEstimate)));
    note += text(note.empty() ? "Rounding leaves " : ", ", "field ", k, std::setprecision(2),
                 digits > 0 ? text(" with ", counted(digits, "digit"), " of its range (error ")
                            : " constant to within its error (",
                 fields[k].absoluteError, ")");
  }
  return note.empty() ? note : note + '.';
}

}  // namespace TraceCap::detail
