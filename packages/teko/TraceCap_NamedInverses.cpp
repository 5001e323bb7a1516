#include "teko/TraceCap_NamedInverses.hpp"

#include <Thyra_InverseLinearOpBase.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Parameters.hpp"
#include "core/TraceCap_Poll.hpp"
#include "core/compat/TraceCap_ErrorTunnel.hpp"
#include "core/compat/TraceCap_Symptoms.hpp"
#include "inverse/direct/TraceCap_DirectSolver.hpp"
#include "inverse/multigrid/TraceCap_MueLu.hpp"
#include "inverse/multigrid/TraceCap_Multigrid.hpp"
#include "teko/TraceCap_EmptyRanks.hpp"

namespace TraceCap::detail {
namespace {

/// Whatever Teko can build. It gets its hints from the application's request handler.
class LibraryInverse final : public Inverse {
 public:
  /// \param solver  the "Linear Solver Type"; empty for a preconditioner
  LibraryInverse(RCP<Teko::InverseFactory> factory, std::string solver)
      : factory_(std::move(factory)), solver_(std::move(solver)) {}

  Op build(const MatrixPtr& A, const Hints& /*hints*/) override {
    if (solver_ == "Amesos2" && !distributedKlu2Works(A->getComm())) return directInverse(A);
    if (solver_ == "Belos") warnIfInnerProductsFail(thyraMatrix(A)->range());
    built_ = factory_->buildInverse(thyraMatrix(A));
    if (solver_ == "Belos") return columnByColumn(watchedSolve(A->getRowMap()));
    return columnByColumn(tpetraOperator(A->getRowMap(), built_));
  }

  Op refresh(const MatrixPtr& A, const Hints& hints) override {
    if (isExact()) return build(A, hints);
    factory_->rebuildInverse(thyraMatrix(A), built_);
    return columnByColumn(tpetraOperator(A->getRowMap(), built_));
  }

  bool isExact() const override { return !solver_.empty(); }

 private:
  /// Thyra's inverse operator would discard the status.
  Op watchedSolve(const MapPtr& map) const {
    const auto solver =
        Teuchos::rcp_dynamic_cast<const Thyra::InverseLinearOpBase<double>>(built_, true)
            ->getLows();
    return linearOperator(map, [=, hasWarned = false](const MultiVector& b,
                                                      MultiVector& x) mutable {
      x.putScalar(0);
      const auto status = solver->solve(Thyra::NOTRANS, *thyraView(solver->range(), {b}),
                                        thyraView(solver->domain(), {x}).ptr());
      if (status.solveStatus != Thyra::SOLVE_STATUS_UNCONVERGED) return;
      if (std::exchange(hasWarned, true)) return;
      notify(*map->getComm(),
             text("warning: the inner Belos solve of a block of ", globalSize(*map), " rows did ",
                  "not converge, so the preconditioner is weak and not linear.\nRaise its ",
                  "\"Maximum Iterations\", or name \"Multigrid\" in its place."));
    });
  }

  RCP<Teko::InverseFactory> factory_;
  std::string solver_;
  Teko::InverseLinearOp built_;
};

InverseMaker inverseNamed(const std::string& name, const std::string& description,
                          const Teko::InverseLibrary& library) {
  const auto stored = library.getParameterList(name);
  if (stored.is_null()) {
    if (name == "Multigrid" || name == "Direct") return inverseOfType("TraceCap " + name, {});
    std::ostringstream listing;
    library.PrintAvailableInverses(listing);
    std::vector<std::string> names = inverseNamesIn(listing.str());
    names.insert(names.begin(), {"Multigrid", "Direct"});
    fail(description, " is neither in the inverse library nor registered with Stratimikos.\n",
         name == "MueLu" || name == "Ifpack2"
             ? "Call TraceCap::enable(builder), which registers it."
             : suggestion(name, names));
  }
  Teuchos::ParameterList entry = *stored;
  const std::string type = entry.get("Preconditioner Type", "None");
  if (type == multigridType || type == directType) {
    return inverseOfType(type, entry.sublist("Preconditioner Settings"));
  }
  // We build MueLu ourselves, to pass hints on and to reuse it.
  const Teuchos::ParameterList& keys = entry.sublist("Preconditioner Types").sublist("MueLu");
  if (type == "MueLu" && !keys.isParameter("Required Parameters")) {
    return mueLu(keys, Defaults::MueLus);
  }
  RCP<Teko::InverseFactory> factory;
  withoutRecursion(name, description, [&] {
    withShortErrors(description + " is not valid: ",
                    [&] { factory = library.getInverseFactory(name); });
  });
  return [factory, solver = entry.get("Linear Solver Type", "")](bool /*willRefresh*/) {
    return std::make_unique<LibraryInverse>(factory, solver);
  };
}

}  // namespace

InverseMaker inverseOfType(const std::string& type, const Teuchos::ParameterList& keys) {
  if (type == multigridType) {
    const std::vector<std::string> names = keysOf(keys);
    return std::all_of(names.begin(), names.end(), leavesLevelsAlone) ? multigrid(keys)
                                                                      : mueLu(keys, Defaults::Ours);
  }
  require(keys.numParams() == 0, '"', directType, "\" takes no keys, but has ",
          quotedList(keysOf(keys)), ".");
  return direct();
}

NamedInverses::NamedInverses(const Teuchos::ParameterList& keys,
                             const Teko::InverseLibrary& library)
    : reuse_(keys.get<bool>("Reuse")) {
  const std::string ending = "Inverse Type";
  for (const std::string& key : keysOf(keys)) {
    const bool namesInverse =
        key.size() >= ending.size() && key.substr(key.size() - ending.size()) == ending &&
        keys.isType<std::string>(key) && keys.getEntry(key).validator().is_null();
    if (!namesInverse) continue;
    const auto& name = keys.get<std::string>(key);
    Choice& choice = choices_[key];
    choice.description = text('"', key, "\" \"", name, '"');
    if (name != "Auto" || !library.getParameterList(name).is_null()) {
      choice.make = inverseNamed(name, choice.description, library);
    } else if (key == "Bulk Inverse Type") {
      choice.make = inverseOfType(multigridType, {});
    }
  }
}

void NamedInverses::startBuild() {
  for (auto& [key, choice] : choices_) choice.calls = 0;
}

void NamedInverses::requireKey(const std::string& key) const {
  require(choices_.count(key) > 0, "the strategy asks for the inverse of \"", key, "\".\n",
          "It must declare that as a string key, with a name that ends in \"Inverse Type\".");
}

Op NamedInverses::invert(const std::string& key, const MatrixPtr& A, const Hints& hints) {
  requireKey(key);
  Choice& choice = choices_.at(key);
  if (!choice.make) return Teuchos::null;
  require(!A.is_null(), "the strategy asks for the inverse of a block that is zero.");
  if (choice.calls == choice.kept.size()) choice.kept.emplace_back();
  auto& kept = choice.kept[choice.calls++];
  poll();
  Op op;
  collectively(*A->getComm(), mayCommunicate, [&] {
    withShortErrors(choice.description + " could not be built for a Tpetra matrix: ", [&] {
      const auto inverse = kept.get(
          reuse_, {A},
          [&] {
            std::shared_ptr<Inverse> fresh = choice.make(reuse_);
            op = fresh->build(A, hints);
            return fresh;
          },
          hints);
      if (op.is_null()) op = inverse->refresh(A, hints);
    });
  });
  return op;
}

bool NamedInverses::isExact(const std::string& key) const {
  requireKey(key);
  const InverseMaker& make = choices_.at(key).make;
  return make && make(false)->isExact();
}

}  // namespace TraceCap::detail
