#include "inverse/multigrid/TraceCap_MueLuSettings.hpp"

#include <MueLu_MasterList.hpp>
#include <Teuchos_XMLParameterListHelpers.hpp>
#include <Xpetra_TpetraMultiVector.hpp>
#include <fstream>

#include "core/TraceCap_Collective.hpp"
#include "inverse/direct/TraceCap_DirectSolver.hpp"
#include "sparse/TraceCap_Operators.hpp"
#include "sparse/TraceCap_ThyraBridge.hpp"

namespace TraceCap::detail {
namespace {

using Teuchos::ParameterList;

/// As in MueLu, the file goes before the list that names it.
void mergeNamedFile(ParameterList& settings, const Comm& comm) {
  const std::string file = settings.get("xml parameter file", "");
  if (!file.empty()) {
    onRoot(comm, [&] {
      require(std::ifstream(file).good(), "MueLu's \"xml parameter file\" ", file,
              " cannot be opened.\nIts path counts from the working directory.");
      Teuchos::getParametersFromXmlFile(file);
    });
    Teuchos::updateParametersFromXmlFileAndBroadcast(file, Teuchos::ptrFromRef(settings), comm);
  }
  settings.remove("xml parameter file");
}

/// Takes vectors out of the list, in any of the forms that Stratimikos's adapter accepts.
void takeVectors(ParameterList& list, const std::string& key, RCP<const MultiVector>& vectors) {
  using XpetraVectors = Xpetra::MultiVector<double, LO, GO, Node>;
  if (!list.isParameter(key)) return;
  if (list.isType<RCP<MultiVector>>(key)) {
    vectors = list.get<RCP<MultiVector>>(key);
  } else if (list.isType<RCP<const MultiVector>>(key)) {
    vectors = list.get<RCP<const MultiVector>>(key);
  } else if (list.isType<RCP<XpetraVectors>>(key)) {
    vectors = Teuchos::rcp(new MultiVector(Xpetra::toTpetra(*list.get<RCP<XpetraVectors>>(key))));
  } else {
    require(list.isType<RCP<ThyraVectors>>(key), "MueLu's \"", key,
            "\" must be an RCP to a Tpetra, Xpetra or Thyra multivector of doubles.");
    vectors = Teuchos::rcp(new MultiVector(fieldsOf(*list.get<RCP<ThyraVectors>>(key)).front()));
  }
  list.remove(key);
}

void acceptIntegersForReals(ParameterList& settings) {
  const ParameterList& known = *MueLu::MasterList::List();
  for (auto key = known.begin(); key != known.end(); ++key) {
    const std::string& name = known.name(key);
    if (known.isType<double>(name) && settings.isType<int>(name)) {
      settings.set(name, static_cast<double>(settings.get<int>(name)));
    }
  }
}

/// Whether our Chebyshev keys would reach a smoother that the user chose.
bool choosesSmoother(const ParameterList& user, bool isLevel = false) {
  if (isLevel && user.isSublist("smoother: params")) return false;
  for (auto entry = user.begin(); entry != user.end(); ++entry) {
    const std::string& key = user.name(entry);
    if (key == "smoother: params" && user.isSublist(key)) {
      const ParameterList& keys = user.sublist(key);
      if (keys.numParams() > 0 && keys.name(keys.begin()).rfind("chebyshev", 0) != 0) return true;
    } else if (key.rfind("smoother:", 0) == 0 && key != "smoother: pre or post") {
      return true;
    } else if (key.rfind("level ", 0) == 0 && user.isSublist(key)) {
      if (choosesSmoother(user.sublist(key), true)) return true;
    }
  }
  return false;
}

ParameterList overOurDefaults(ParameterList user, const Hints& hints, const RCP<const Comm>& comm) {
  if (user.isType<std::string>("problem: type")) {
    user.setParametersNotAlreadySet(
        *MueLu::MasterList::GetProblemSpecificList(user.get<std::string>("problem: type")));
  }
  ParameterList settings = defaultMueLuSettings(comm);
  // MueLu's Kokkos path cannot drop entries of blocks, and knows only smoothed aggregation.
  const bool hasBlocks = !hints.isScalar() || ParameterList(user).get("number of equations", 1) > 1;
  if (hasBlocks || user.isParameter("multigrid algorithm") ||
      user.isParameter("aggregation: type")) {
    settings.set("use kokkos refactor", false);
  }
  if (hasBlocks) {
    settings.remove("aggregation: drop tol");
    // An aggregate with fewer unknowns than modes, as at a rank's edge, leaves empty coarse rows.
    settings.set("rap: fix zero diagonals", true);
    settings.sublist("smoother: params").set("chebyshev: ratio eigenvalue", 10.0);
  }
  // It costs no more, and copes with stiff fibres. The l1 form stays definite on any ranks.
  if (hasBlocks && deviceIsHost && !user.isSublist("smoother: params")) {
    settings.set("smoother: type", "RELAXATION").sublist("smoother: params") =
        ParameterList()
            .set("relaxation: type", "Symmetric Gauss-Seidel")
            .set("relaxation: use l1", true);
  }
  if (choosesSmoother(user)) {
    settings.remove("smoother: type");
    settings.remove("smoother: params");
  }
  if (user.isParameter("coarse: type")) settings.remove("coarse: params", false);
  return settings.setParameters(user);
}

void requireWorkingCoarseSolver(ParameterList settings, const RCP<const Comm>& comm) {
  std::string coarse = settings.get("coarse: type", "KLU");
  for (char& c : coarse) c = std::toupper(c, std::locale::classic());
  const bool usesKlu2 = coarse.rfind("KLU", 0) == 0 || coarse == "DIRECTSOLVER";
  require(!usesKlu2 || distributedKlu2Works(comm), "this MueLu list solves its coarse level with ",
          "KLU2, which is silently wrong on several ranks in this build of Trilinos.\n",
          "Link TraceCap before Amesos2, which repairs it, or use \"Multigrid\".");
}

}  // namespace

ParameterList defaultMueLuSettings(const RCP<const Comm>& comm) {
  ParameterList settings;
  settings.set("verbosity", "none");
  settings.set("use kokkos refactor", true);
  settings.set("smoother: type", "CHEBYSHEV");
  settings.sublist("smoother: params").set("chebyshev: degree", 2);
  settings.sublist("smoother: params").set("chebyshev: ratio eigenvalue", 5.0);
  // MueLu's estimate of the largest eigenvalue is up to a tenth too low.
  settings.sublist("smoother: params").set("chebyshev: boost factor", 1.15);

  // Despite its name, the start level is the last that corrects twice from the next. Below it the
  // cycle is a V, so no level is visited more than eight times.
  settings.set("cycle type", "W");
  settings.set("W cycle start level", 2);
  settings.set("fuse prolongation and update", true);

  // A stiff interface makes A_U + C^T A C strongly anisotropic, so aggregates must follow it.
  // Smoothing the prolongator with the filtered matrix would then cut the interface off the bulk.
  settings.set("aggregation: drop tol", 0.04);
  settings.set("sa: use filtered matrix", false);

  if (distributedKlu2Works(comm)) {
    settings.set("coarse: max size", 1000);
  } else {
    settings.set("coarse: max size", 20);
    smoothCoarsestLevel(settings, 20, 100);
  }
  return settings;
}

ParameterList mueLuSettings(ParameterList user, Defaults defaults, const MapPtr& map, Hints hints) {
  mergeNamedFile(user, *map->getComm());
  acceptIntegersForReals(user);
  for (ParameterList* list : {&user, &user.sublist("user data")}) {
    takeVectors(*list, "Coordinates", hints.coordinates);
    takeVectors(*list, "Nullspace", hints.nullSpace);
  }
  if (user.isType<int>("number of equations")) {
    hints.components = user.get<int>("number of equations");
  }
  hints = hints.completedFor(map);
  for (const auto& [name, vectors] :
       {std::pair("Coordinates", hints.coordinates), std::pair("Nullspace", hints.nullSpace)}) {
    if (vectors.is_null()) continue;
    user.sublist("user data").set(name, Teuchos::rcp(new MultiVector(*vectors, Teuchos::Copy)));
  }
  if (hasPlainKeys(user)) {
    if (hints.components > 1) user.set("number of equations", hints.components);
    if (defaults == Defaults::Ours) user = overOurDefaults(user, hints, map->getComm());
  }
  requireWorkingCoarseSolver(user, map->getComm());
  return user;
}

bool hasPlainKeys(const ParameterList& settings) {
  return !settings.isSublist("Hierarchy") &&
         ParameterList(settings).get("parameterlist: syntax", "muelu") == "muelu";
}

void smoothCoarsestLevel(ParameterList& settings, int degree, double eigenvalueRatio) {
  ParameterList chebyshev;
  chebyshev.set("chebyshev: degree", degree).set("chebyshev: ratio eigenvalue", eigenvalueRatio);
  settings.remove("coarse: params", false);
  settings.set("coarse: type", "CHEBYSHEV").set("coarse: params", chebyshev);
}

}  // namespace TraceCap::detail
