#include "detail/TraceCap_Inverses.hpp"

#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_DirectSolver.hpp"
#include "detail/TraceCap_EmptyRanks.hpp"
#include "detail/TraceCap_ErrorTunnel.hpp"
#include "detail/TraceCap_Settings.hpp"
#include "detail/TraceCap_ThyraBridge.hpp"

namespace TraceCap::detail {
namespace {

/// Teko tells the names in its library only by printing them.
std::vector<std::string> namesIn(const Teko::InverseLibrary& library) {
  std::stringstream listing;
  library.PrintAvailableInverses(listing);
  std::vector<std::string> names{"Multigrid", "Direct"};
  const std::string start = "name = \"";
  for (std::string line; std::getline(listing, line);) {
    if (line.rfind(start, 0) != 0) continue;
    names.push_back(line.substr(start.size(), line.size() - start.size() - 1));
  }
  return names;
}

void requireNoKeys(const Teuchos::ParameterList& settings) {
  require(settings.numParams() == 0, '"', directType, "\" takes no keys, but has ",
          quotedList(keysOf(settings)), ".");
}

/// An entry that names itself, directly or through others, would recurse without end.
class Resolving {
 public:
  Resolving(const std::string& name, const std::string& description) {
    require(std::find(names().begin(), names().end(), name) == names().end(), description,
            " refers to itself.\nName an inverse for one block, such as \"Multigrid\".");
    names().push_back(name);
  }
  Resolving(const Resolving&) = delete;
  Resolving& operator=(const Resolving&) = delete;
  ~Resolving() { names().pop_back(); }

 private:
  static std::vector<std::string>& names() {
    thread_local std::vector<std::string> stack;
    return stack;
  }
};

}  // namespace

Inverse::Inverse(Kind kind, const Teuchos::ParameterList& settings)
    : kind_(kind), settings_(settings) {
  if (kind == Kind::Direct) requireNoKeys(settings);
}

Inverse::Inverse(const std::string& key, const std::string& name,
                 const Teko::InverseLibrary& library)
    : description_(text("\"", key, "\" \"", name, "\"")) {
  const auto stored = library.getParameterList(name);
  if (stored.is_null()) {
    require(name == "Multigrid" || name == "Direct", description_,
            " is neither in the inverse library nor registered with Stratimikos.\n",
            name == "MueLu" || name == "Ifpack2"
                ? "Call TraceCap::enable(builder), which registers it."
                : suggestion(name, namesIn(library)));
    kind_ = name == "Direct" ? Kind::Direct : Kind::Multigrid;
    return;
  }
  Teuchos::ParameterList entry = *stored;
  const std::string type = entry.get("Preconditioner Type", "None");
  if (type == multigridType || type == directType) {
    kind_ = type == directType ? Kind::Direct : Kind::Multigrid;
    settings_ = entry.sublist("Preconditioner Settings");
    if (kind_ == Kind::Direct) requireNoKeys(settings_);
    return;
  }
  settings_ = entry.sublist("Preconditioner Types").sublist("MueLu");
  if (type == "MueLu" && !settings_.isParameter("Required Parameters")) {
    kind_ = Kind::StockMueLu;
    return;
  }
  const std::string solver = entry.get("Linear Solver Type", "");
  kind_ = solver == "Amesos2" ? Kind::Amesos2 : solver == "Belos" ? Kind::Belos : Kind::Library;
  const Resolving guard(name, description_);
  withShortErrors(description_ + " is not valid: ",
                  [&] { factory_ = library.getInverseFactory(name); });
}

Teuchos::ParameterList Inverse::multigridSettings(const Matrix& A, const Hints& hints) const {
  return mueLuSettings(settings_, kind_ == Kind::Multigrid ? Defaults::Ours : Defaults::MueLus,
                       A.getRowMap(), hints);
}

Op Inverse::of(const MatrixPtr& A, const Hints& hints) const {
  if (kind_ == Kind::Direct || (kind_ == Kind::Amesos2 && !distributedKlu2Works(A->getComm()))) {
    return directInverse(*A);
  }
  Op inverse;
  together(*A->getComm(), [&] {
    withShortErrors(description_ + " could not be built for a Tpetra matrix: ", [&] {
      inverse = isMultigrid() ? Multigrid(A, multigridSettings(*A, hints)).cycle()
                              : columnByColumn(tpetraOperator(
                                    A->getRowMap(), factory_->buildInverse(thyraMatrix(A))));
    });
  });
  if (kind_ == Kind::Belos) warnIfInnerProductsFail(thyraMatrix(A)->range());
  return inverse;
}

std::shared_ptr<Multigrid> Inverse::reusableMultigrid(const MatrixPtr& A,
                                                      const Hints& hints) const {
  Teuchos::ParameterList settings = multigridSettings(*A, hints);
  settings.get("reuse: type", "RP");
  return std::make_shared<Multigrid>(A, settings);
}

}  // namespace TraceCap::detail
