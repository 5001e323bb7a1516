#include "methods/TraceCap_Auto.hpp"

#include <optional>

#include "core/TraceCap_Collective.hpp"
#include "methods/TraceCap_Catalogue.hpp"
#include "methods/TraceCap_Keys.hpp"
#include "methods/paper/TraceCap_PaperStrategy.hpp"
#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {
namespace {

struct Choice {
  Recommendation recommendation;
  /// For one of the paper's methods.
  std::optional<TraceSystem> trace{};
};

/// What the paper's methods do not serve in this system; empty if it may have their form.
std::string departureFromPaper(const System& system) {
  const Anatomy& a = system.anatomy();
  const std::vector<int> multipliers = system.fieldsWith(Role::Multiplier);
  const auto anyRow = [&](const std::function<bool(LO)>& holds) {
    return onAnyRank(a.comm(), std::any_of(a.coupledRows.begin(), a.coupledRows.end(), holds));
  };
  if (a.isFlow()) return "the bulk is " + a.flow.description;
  if (system.fieldCount() == 1) return "the system is one matrix";
  if (multipliers.empty()) return "the system has no multiplier";
  if (!a.hints.isScalar()) return "the bulk is vector-valued";
  if (multipliers.size() > 1 || system.fieldCount() > 3) {
    return text("the system has ", system.fieldCount(), " fields, and ",
                counted(multipliers.size(), "multiplier"));
  }
  if (a.kernel.dimension() > 0) return a.kernel.description();
  if (anyRow([&](LO i) { return a.isDense[i] != 0; })) return "the system has a dense row";
  const int p = multipliers.front();
  if (anyRow([&](LO i) { return a.fieldOf(i) == p && a.diagonal[i] != 0; })) {
    return "the multiplier has a block of its own, as from a leaky wall";
  }
  if (anyRow([&](LO i) { return a.fieldOf(i) != p && (a.diagonal[i] <= 0 || !a.isPrimal(i)); })) {
    return "a field's diagonal is not positive";
  }
  // The weights of a system that is not symmetric are only estimates.
  const double spread = a.isSymmetric ? 1.01 : 2;
  if (anyRow([&](LO i) {
        return a.isPrimal(i) && !(a.weight[i] < spread && spread * a.weight[i] > 1);
      })) {
    return "a field's equations are scaled apart from its unknowns";
  }
  bool isDirect = false;
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double) {
    isDirect = isDirect || (a.isPrimal(i) && a.isPrimal(j) && a.part[i] != a.part[j]);
  });
  if (onAnyRank(a.comm(), isDirect)) return "the bulk and the interface are also coupled directly";
  const bool isUsual = system.field(0).role == Role::Bulk && p == system.fieldCount() - 1;
  return isUsual || system.hasStatedRoles() ? "" : "the fields are not in the usual order";
}

Choice choose(const System& system) {
  const auto embedded = [](const std::string& reason) {
    return Choice{{"Embedded", "embedded.xml", reason}};
  };
  if (const std::string reason = departureFromPaper(system); !reason.empty()) {
    return embedded(reason);
  }
  const bool hasPencil = !system.supplied().interfaceMass.is_null();
  if (system.fieldCount() == 2 && !hasPencil) {
    return embedded("the multiplier has a space of its own");
  }

  Choice choice;
  try {
    choice.trace.emplace(system);
  } catch (const Error&) {
    if (hasPencil || system.hasStatedRoles()) throw;
    return embedded("the blocks do not have the paper's form");
  }
  const TraceSystem& trace = *choice.trace;
  if (trace.sharesSpace) {
    choice.recommendation = {
        "W-cap", "wcap-fast.xml",
        "the constraint is exact, and the multiplier has the interface's space"};
    return choice;
  }
  if (!hasPencil) return embedded("the multiplier has a space of its own");
  trace.requirePencil();
  if (trace.bulkFloats) return embedded("only the coupling holds a part of the bulk");
  const char* reason = "the constraint is exact, and the multiplier's matrices are supplied";
  choice.recommendation = trace.hasInterface()
                              ? Recommendation{"Q-cap", "qcap-fast.xml", reason}
                              : Recommendation{"Fractional", "boundary-fast.xml", reason};
  return choice;
}

/// Those of the file that the recommendation names, below Auto's own.
Teuchos::ParameterList keysFor(const Strategy& strategy, const std::string& type,
                               const Teuchos::ParameterList& own) {
  Teuchos::ParameterList keys = own;
  strategy.declareKeys(keys);
  keys.set("Structure", type == "W-cap" ? "Factorized" : "Triangular");
  keys.set("Fractional Method", "Rational").set("Band Layers", 2);
  return keys.setParameters(own);
}

/// The rows of the largest connected piece of Embedded's band.
double largestPieceOfBand(const Anatomy& a) {
  std::vector<char> isInBand(a.rowCount());
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double) {
    if (a.crossesInterface(i, j)) isInBand[i] = 1;
  });
  isInBand = withGhosts(*a.matrix, std::move(isInBand));
  Forest forest(*a.matrix);
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double) {
    if (isInBand[i] != 0 && isInBand[j] != 0) forest.join(i, j);
  });
  return forest.pieces().mostRows();
}

/// Empty unless the setup alone would cost about as much as all factors. On a small system that
/// does not matter.
std::string reasonToFactorAtOnce(const Anatomy& a, Fallback& fallback) {
  constexpr size_t fewEntries = 200'000;
  // A setup and a solve, in the steps of Fallback.
  constexpr double stepsOnAPlate = 80;
  if (a.matrix->getGlobalNumEntries() < fewEntries) return "";
  const double most = 0.75 * static_cast<double>(a.matrix->getGlobalNumRows());
  if (globalSum(a.comm(), static_cast<double>(a.coupledRows.size())) > most &&
      largestPieceOfBand(a) > most) {
    return "most unknowns lie next to one interface";
  }
  const bool isPlate = a.hints.components != 2 && a.modeCount() == 3;
  return isPlate && fallback.costInSteps(0) < stepsOnAPlate ? "that is faster for a plate" : "";
}

}  // namespace

Recommendation recommendationFor(const System& system) { return choose(system).recommendation; }

void AutoStrategy::declareKeys(Teuchos::ParameterList& keys) const {
  keys.set(bulkInverseKey, "Auto",
           R"(As in any method, or "Auto": multigrid, and a direct solve where that is slow.)");
  declareGatherLimit(keys);
  declareAllowCg(keys, true);
  declareInterfaceInverse(keys);
}

Strategy::Result AutoStrategy::build(const System& system, const Teuchos::ParameterList& keys,
                                     Inverses& inverses) {
  const Choice choice = choose(system);
  for (const auto& [type, make] : builtInStrategies()) {
    if (type != choice.recommendation.type || type == type_) continue;
    strategy_ = make();
    type_ = type;
  }
  const auto iterative = [&] {
    const Teuchos::ParameterList all = keysFor(*strategy_, type_, keys);
    return choice.trace
               ? dynamic_cast<PaperStrategy&>(*strategy_).buildOn(*choice.trace, all, inverses)
               : strategy_->build(system, all, inverses);
  };
  const bool isFree = keys.get<std::string>(bulkInverseKey) == "Auto" &&
                      keys.get<std::string>(interfaceInverseKey) == "Auto";
  Result result =
      isFree ? backedByDirectSolve(system, gatherLimitOf(keys), iterative) : iterative();
  result.choice = choice.recommendation;
  return result;
}

Strategy::Result AutoStrategy::backedByDirectSolve(const System& system, GO gatherLimit,
                                                   const std::function<Result()>& iterative) {
  const Anatomy& a = system.anatomy();
  const auto fallback = std::make_shared<Fallback>(system, gatherLimit, factored_);
  Result result{{}, a.isDefinite()};
  try {
    const std::string reason = factored_->unknowns == globalSize(*a.matrix->getRowMap())
                                   ? factored_->reason
                                   : reasonToFactorAtOnce(a, *fallback);
    if (reason.empty() || !fallback->take(reason)) {
      collectively(a.comm(), mayCommunicate, [&] { result = iterative(); });
    }
  } catch (const Error& error) {
    // What is wrong with supplied matrices is for the user to mend.
    const SuppliedData& supplied = system.supplied();
    if (!supplied.interfaceMass.is_null() || !supplied.trace.is_null()) throw;
    const bool isTaken = fallback->take(type_ + " could not be built for it");
    if (!isTaken && fallback->obstacle() == error.what()) throw;
    require(isTaken, error.what(), fallback->apology());
    notify(a.comm(), text("warning: the whole system is factored, since ", type_,
                          " could not be built: ", error.what()));
  }
  result.fallback = fallback;
  return result;
}

}  // namespace TraceCap::detail
