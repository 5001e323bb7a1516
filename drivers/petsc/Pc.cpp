// The PCType "tracecap": a linear preconditioner for any KSP.
//
// A KSP stops on one norm over all fields, which can hide a wrong one. So after it our stopping
// rule judges x and corrects it if need be, and takes over from a KSP that has failed. Where nobody
// has chosen the KSP or watches it, our solver runs in its place, in half the time.
#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>

#include <array>
#include <cfloat>

#include "core/TraceCap_Require.hpp"
#include "petsc/Setup.hpp"

namespace TraceCap::petsc {
namespace {

/// A KSP that needs more steps leaves the solve to us, and so perhaps to a direct solve.
constexpr PetscInt patience = 200;
/// A lower limit on its iterations is no safeguard, but the wish to stop early.
constexpr PetscInt leastSafeguard = 100;
constexpr double ourTolerance = 1e-8;

/// KSPPREONLY stands for a direct solve, and PETSc's default would leave a field two digits.
double toleranceOf(KSP ksp, double sizeOfLoad) {
  constexpr double petscsDefault = 1e-5;
  if (hasType(ksp, KSPPREONLY) || ksp->rtol == petscsDefault) {
    return std::clamp(ksp->rtol, DBL_EPSILON, ourTolerance);
  }
  return ksp->rtol > DBL_EPSILON
             ? ksp->rtol
             : std::clamp(ksp->abstol / (sizeOfLoad + DBL_MIN), DBL_EPSILON, ourTolerance);
}

class Pc {
 public:
  explicit Pc(PC pc) : pc_(pc) {}

  void setUp() {
    setups_[0].read(pc_->pmat, pc_->dm, given);
    hasTranspose_ = false;
  }

  void reset() {
    setups_ = {Setup(false), Setup(true)};
    given = {given.xml, {}, {}, {}};
  }

  /// The transpose is read only if it is needed.
  Setup& setup(bool transposes) {
    if (transposes && !hasTranspose_) {
      setups_[1].read(pc_->pmat, pc_->dm, given);
      hasTranspose_ = true;
    }
    return setups_[transposes ? 1 : 0];
  }

  void beforeSolve(KSP ksp) {
    // After new values and no KSPSetOperators, PETSc leaves this to the first PCApply.
    call(PCSetUp(pc_));
    const bool isAlone = hasType(ksp, KSPPREONLY);
    const bool isDefault = hasType(ksp, KSPGMRES) && !isKspChosen && ksp->numbermonitors == 0 &&
                           ksp->res_hist == nullptr && ksp->calc_sings == PETSC_FALSE &&
                           ksp->converged == KSPConvergedDefault && ksp->max_it >= leastSafeguard;
    // Like a factorization, KSPPREONLY solves with the matrix of the last setup, whatever came
    // since.
    const bool canVerify = verifies == PETSC_TRUE && (isAlone || setups_[0].isOf(pc_->mat));
    part_ = !canVerify ? Part::Preconditioner : isAlone || isDefault ? Part::Solver : Part::Judge;
    usersLimit_ = ksp->max_it;
    if (part_ == Part::Judge) ksp->max_it = std::min(usersLimit_, patience);
    if (part_ == Part::Solver) usersSolve_ = std::exchange(ksp->ops->solve, solveInPlaceOf);
  }

  void afterSolve(KSP ksp) {
    ksp->max_it = usersLimit_;
    const bool wasStopped = ksp->reason == KSP_CONVERGED_ITS ||
                            (ksp->reason == KSP_DIVERGED_ITS && usersLimit_ < leastSafeguard);
    if (part_ != Part::Judge || wasStopped) return;
    const bool hasFailed = ksp->reason < 0;
    if (hasFailed) call(VecSet(ksp->vec_sol, 0));
    const int iterations = solve(ksp);
    ksp->its += iterations;
    ksp->totalits += iterations;
    if (hasFailed && ksp->reason > 0) {
      say("the KSP gave up, and the solve was finished with " +
          setup(ksp->transpose_solve).solver()->method() + '.');
    }
  }

  /// KSPMatSolve calls this for KSPPREONLY, and neither of the two above.
  void solveColumns(Mat loads, Mat solutions) {
    PetscInt count = 0;
    call(MatGetSize(loads, nullptr, &count));
    for (PetscInt j = 0; j < count; ++j) {
      Vec b = nullptr;
      Vec x = nullptr;
      call(MatDenseGetColumnVecRead(loads, j, &b));
      call(MatDenseGetColumnVecWrite(solutions, j, &x));
      call(VecSet(x, 0));
      if (verifies == PETSC_FALSE) setup(false).precondition(b, x);
      const bool hasFailed = verifies == PETSC_TRUE && !solve(b, x, ourTolerance, false).converged;
      call(MatDenseRestoreColumnVecWrite(solutions, j, &x));
      call(MatDenseRestoreColumnVecRead(loads, j, &b));
      detail::require(!hasFailed, "the solve of column ", j, " has failed.");
    }
  }

  void view(PetscViewer viewer) const {
    if (!hasType(viewer, PETSCVIEWERASCII)) return;
    std::vector<std::string> lines{"parameter list: " + (given.xml.empty() ? "auto" : given.xml)};
    if (const Solver* solver = setups_[0].solver()) {
      lines.push_back("method: " + solver->method());
      lines.push_back(detail::text("fields: ", solver->localSizes().size()));
      lines.push_back(detail::text("unknowns factored: ", solver->directUnknowns()));
      lines.emplace_back(part_ == Part::Solver ? "TraceCap's solver has run in the place of the KSP"
                         : part_ == Part::Judge ? "each field's error was verified after the KSP"
                                                : "the fields are not verified");
    }
    for (const std::string& note : notes_) lines.push_back("note: " + note);
    for (const std::string& line : lines) {
      call(PetscViewerASCIIPrintf(viewer, "  %s\n", line.c_str()));
    }
  }

  Given given;
  PetscBool verifies = PETSC_TRUE;
  bool isKspChosen = false;

 private:
  /// What we are in one solve.
  enum class Part { Preconditioner, Judge, Solver };

  static PetscErrorCode solveInPlaceOf(KSP ksp) {
    Pc& self = *static_cast<Pc*>(ksp->pc->data);
    ksp->ops->solve = self.usersSolve_;
    return asPetscCall(commOf(ksp), "KSPSolve_TraceCap", [&] { ksp->its = self.solve(ksp); });
  }

  /// From the KSP's x until every field is right. Returns the iterations.
  int solve(KSP ksp) {
    call(VecNorm(ksp->vec_rhs, NORM_2, &ksp->rnorm));
    ksp->reason = KSP_DIVERGED_NANORINF;
    if (!std::isfinite(ksp->rnorm)) return 0;
    const SolveResult result = solve(ksp->vec_rhs, ksp->vec_sol, toleranceOf(ksp, ksp->rnorm),
                                     ksp->transpose_solve == PETSC_TRUE);
    ksp->rnorm *= result.relativeResidual;
    ksp->reason = result.converged ? KSP_CONVERGED_RTOL : KSP_DIVERGED_PC_FAILED;
    return result.iterations;
  }

  /// A null space on the matrix says that what does not balance is to be taken off.
  SolveResult solve(Vec b, Vec x, double tolerance, bool transposes) {
    std::array<MatNullSpace, 2> spaces{};
    call(MatGetNullSpace(pc_->mat, &spaces.front()));
    call(MatGetTransposeNullSpace(pc_->mat, &spaces.back()));
    const auto [motions, loads] =
        transposes ? std::pair(spaces[1], spaces[0]) : std::pair(spaces[0], spaces[1]);
    Owned<Vec> load = shared(b);
    if (Vec copy = nullptr; loads != nullptr) {
      call(VecDuplicate(b, &copy));
      load = adopted(copy);
      call(VecCopy(b, copy));
      call(MatNullSpaceRemove(loads, copy));
    }
    SolveResult result =
        setup(transposes).solve(load.get(), x, tolerance, motions != nullptr || loads != nullptr);
    notes_ = result.notes;
    if (!result.converged) say("the solve has failed. " + result.advice);
    return result;
  }

  void say(const std::string& message) const {
    call(PetscFPrintf(commOf(pc_), PETSC_STDERR, "TraceCap: %s\n", message.c_str()));
  }

  PC pc_;
  /// Of the matrix and of its transpose.
  std::array<Setup, 2> setups_{Setup(false), Setup(true)};
  bool hasTranspose_ = false;
  /// What the KSP had before the solve.
  PetscErrorCode (*usersSolve_)(KSP) = nullptr;
  PetscInt usersLimit_ = 0;
  Part part_ = Part::Preconditioner;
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
                             "Solve until every field is right; else be only a preconditioner",
                             "None", self.verifies, &self.verifies, nullptr));
  PetscOptionsHeadEnd();
  if (isSet == PETSC_TRUE) self.given.xml = xml.data();
  PetscCall(PetscOptionsHasName(objectOf(pc)->options, objectOf(pc)->prefix, "-ksp_type", &isSet));
  self.isKspChosen = isSet == PETSC_TRUE;
  return {};
}

/// A name that comes again replaces its field.
PetscErrorCode addField(PC pc, const char* name, IS rows) {
  return with(pc, "PCFieldSplitSetIS_TraceCap", [&](Pc& self) {
    std::vector<std::string>& names = self.given.names;
    const auto k = static_cast<size_t>(
        (name == nullptr ? names.end() : std::find(names.begin(), names.end(), name)) -
        names.begin());
    if (k == names.size()) names.emplace_back(name == nullptr ? "" : name);
    self.given.fields.resize(names.size());
    self.given.fields[k] = shared(rows);
  });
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
    return with(pc, "PCApply_TraceCap", [&](Pc& self) { self.setup(false).precondition(r, x); });
  };
  object->ops->applytranspose = [](PC pc, Vec r, Vec x) {
    return with(pc, "PCApplyTranspose_TraceCap",
                [&](Pc& self) { self.setup(true).precondition(r, x); });
  };
  object->ops->matapply = [](PC pc, Mat loads, Mat solutions) {
    return with(pc, "PCMatApply_TraceCap", [&](Pc& self) { self.solveColumns(loads, solutions); });
  };
  object->ops->presolve = [](PC pc, KSP ksp, Vec, Vec) {
    return with(pc, "PCPreSolve_TraceCap", [&](Pc& self) { self.beforeSolve(ksp); });
  };
  object->ops->postsolve = [](PC pc, KSP ksp, Vec, Vec) {
    return with(pc, "PCPostSolve_TraceCap", [&](Pc& self) { self.afterSolve(ksp); });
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
