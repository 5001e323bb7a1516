// The PCType "tracecap": a linear preconditioner for any KSP.
//
// A KSP stops on one norm over all fields, which can hide a wrong one. So after it our stopping
// rule judges x and corrects it if need be, and takes over from a KSP that has failed.
#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>

#include <array>

#include "core/TraceCap_Require.hpp"
#include "petsc/Setup.hpp"

namespace TraceCap::petsc {
namespace {

/// A KSP that needs more steps leaves the solve to us, and so perhaps to a direct solve.
constexpr PetscInt patience = 200;
/// A lower limit on its iterations is no safeguard, but the wish to stop early.
constexpr PetscInt leastSafeguard = 100;
/// KSPPREONLY stands for a direct solve, and has no tolerance of its own.
constexpr double toleranceAlone = 1e-8;

class Pc {
 public:
  explicit Pc(PC pc) : pc_(pc) {}

  void setUp() {
    setups_[0].read(pc_->pmat, pc_->dm, given);
    hasTranspose_ = false;
  }

  void reset() {
    setups_ = {Setup(false), Setup(true)};
    given = {given.xml, {}, {}};
  }

  void apply(Vec r, Vec x, bool transposes) {
    if (transposes && !hasTranspose_) {
      setups_[1].read(pc_->pmat, pc_->dm, given);
      hasTranspose_ = true;
    }
    isUsed_[transposes ? 1 : 0] = true;
    setups_[transposes ? 1 : 0].precondition(r, x);
  }

  void beforeSolve(KSP ksp) {
    isUsed_ = {};
    usersLimit_ = ksp->max_it;
    if (canVerify()) ksp->max_it = std::min(usersLimit_, patience);
  }

  void afterSolve(KSP ksp, Vec b, Vec x) {
    ksp->max_it = usersLimit_;
    const bool isAlone = hasType(ksp, KSPPREONLY);
    const bool hasFailed =
        ksp->reason < 0 && (ksp->reason != KSP_DIVERGED_ITS || usersLimit_ >= leastSafeguard);
    const bool claimsSuccess = isAlone || ksp->reason == KSP_CONVERGED_RTOL ||
                               ksp->reason == KSP_CONVERGED_HAPPY_BREAKDOWN;
    if (!canVerify() || !(hasFailed || claimsSuccess) || !isUsed_[ksp->transpose_solve]) return;

    if (hasFailed) call(VecSet(x, 0));
    const double tolerance = isAlone ? std::min(ksp->rtol, toleranceAlone) : ksp->rtol;
    const SolveResult result = setups_[ksp->transpose_solve].solve(b, x, tolerance);
    ksp->its += result.iterations;
    ksp->totalits += result.iterations;
    notes_ = result.notes;
    if (result.converged && !hasFailed) return;
    ksp->reason = result.converged ? KSP_CONVERGED_RTOL : KSP_DIVERGED_PC_FAILED;
    const std::string message = result.converged
                                    ? "the KSP gave up, and TraceCap has finished the solve with " +
                                          setups_[ksp->transpose_solve].solver()->method() + '.'
                                    : "the solve has failed. " + result.advice;
    call(PetscFPrintf(commOf(pc_), PETSC_STDERR, "TraceCap: %s\n", message.c_str()));
  }

  void view(PetscViewer viewer) const {
    if (!hasType(viewer, PETSCVIEWERASCII)) return;
    std::vector<std::string> lines{"parameter list: " + (given.xml.empty() ? "auto" : given.xml)};
    if (const Solver* solver = setups_[0].solver()) {
      lines.push_back("method: " + solver->method());
      lines.push_back(detail::text("fields: ", solver->localSizes().size()));
      lines.push_back(detail::text("unknowns factored: ", solver->directUnknowns()));
      lines.emplace_back(canVerify() ? "each field's error is verified after the KSP"
                                     : "the fields are not verified");
    }
    for (const std::string& note : notes_) lines.push_back("note: " + note);
    for (const std::string& line : lines)
      call(PetscViewerASCIIPrintf(viewer, "  %s\n", line.c_str()));
  }

  Given given;
  PetscBool verifies = PETSC_TRUE;

 private:
  /// Not where the preconditioner is lagged, or made from another matrix.
  bool canVerify() const { return verifies == PETSC_TRUE && setups_[0].isOf(pc_->mat); }

  PC pc_;
  /// These two are of the matrix and of its transpose, which is read only if it is applied.
  std::array<Setup, 2> setups_{Setup(false), Setup(true)};
  std::array<bool, 2> isUsed_{};
  bool hasTranspose_ = false;
  PetscInt usersLimit_ = 0;
  std::vector<std::string> notes_;
};

template <class Work>
PetscErrorCode with(PC pc, const char* name, Work work) {
  return asPetscCall(commOf(pc), name, [&] { work(*static_cast<Pc*>(pc->data)); });
}

/// The type of PETSc's second argument depends on its version, and its macros need that name.
template <class Items>
PetscErrorCode setFromOptions(PC pc,
                              Items PetscOptionsObject) {  // NOLINT(readability-identifier-naming)
  Pc& self = *static_cast<Pc*>(pc->data);
  std::array<char, PETSC_MAX_PATH_LEN> xml{};
  PetscBool isSet = PETSC_FALSE;
  PetscOptionsHeadBegin(PetscOptionsObject, "TraceCap options");
  PetscCall(PetscOptionsString("-pc_tracecap_xml",
                               "A parameter list: a file, or the name of a shipped one", "None",
                               self.given.xml.c_str(), xml.data(), xml.size(), &isSet));
  PetscCall(PetscOptionsBool("-pc_tracecap_verify",
                             "After the KSP, go on until every field is right", "None",
                             self.verifies, &self.verifies, nullptr));
  PetscOptionsHeadEnd();
  if (isSet == PETSC_TRUE) self.given.xml = xml.data();
  return {};
}

PetscErrorCode addField(PC pc, const char* /*name*/, IS rows) {
  return with(pc, "PCFieldSplitSetIS_TraceCap",
              [&](Pc& self) { self.given.fields.push_back(shared(rows)); });
}

PetscErrorCode setCoordinates(PC pc, PetscInt dimension, PetscInt points, PetscReal* values) {
  return with(pc, "PCSetCoordinates_TraceCap", [&](Pc& self) {
    self.given.coordinates.assign(values, values + dimension * points);
    self.given.dimension = static_cast<int>(dimension);
  });
}

PetscErrorCode destroy(PC pc) {
  delete static_cast<Pc*>(std::exchange(pc->data, nullptr));
  PetscCall(PetscObjectComposeFunction(objectOf(pc), "PCFieldSplitSetIS_C", nullptr));
  return PetscObjectComposeFunction(objectOf(pc), "PCSetCoordinates_C", nullptr);
}

PetscErrorCode create(PC object) {
  object->data = new Pc(object);
  object->ops->setup = [](PC pc) {
    return with(pc, "PCSetUp_TraceCap", [](Pc& self) { self.setUp(); });
  };
  object->ops->apply = [](PC pc, Vec r, Vec x) {
    return with(pc, "PCApply_TraceCap", [&](Pc& self) { self.apply(r, x, false); });
  };
  object->ops->applytranspose = [](PC pc, Vec r, Vec x) {
    return with(pc, "PCApplyTranspose_TraceCap", [&](Pc& self) { self.apply(r, x, true); });
  };
  object->ops->presolve = [](PC pc, KSP ksp, Vec, Vec) {
    return with(pc, "PCPreSolve_TraceCap", [&](Pc& self) { self.beforeSolve(ksp); });
  };
  object->ops->postsolve = [](PC pc, KSP ksp, Vec b, Vec x) {
    return with(pc, "PCPostSolve_TraceCap", [&](Pc& self) { self.afterSolve(ksp, b, x); });
  };
  object->ops->view = [](PC pc, PetscViewer viewer) {
    return with(pc, "PCView_TraceCap", [&](Pc& self) { self.view(viewer); });
  };
  object->ops->reset = [](PC pc) {
    return with(pc, "PCReset_TraceCap", [](Pc& self) { self.reset(); });
  };
  object->ops->setfromoptions = setFromOptions;
  object->ops->destroy = destroy;
  PetscCall(PetscObjectComposeFunction(objectOf(object), "PCFieldSplitSetIS_C", addField));
  return PetscObjectComposeFunction(objectOf(object), "PCSetCoordinates_C", setCoordinates);
}

}  // namespace
}  // namespace TraceCap::petsc

/// PETSc calls it for -dll_append. A program that links the library calls it after PetscInitialize.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" PetscErrorCode PetscDLLibraryRegister_tracecap_petsc() {
  return PCRegister("tracecap", TraceCap::petsc::create);
}
