#include "detail/TraceCap_Settings.hpp"

#include <Teuchos_StandardParameterEntryValidators.hpp>
#include <algorithm>
#include <cmath>
#include <iterator>

#include "detail/TraceCap_Message.hpp"

namespace TraceCap::detail {
namespace {

using Teuchos::ParameterList;
using Words = std::vector<std::string>;

// In the order of their enumerations.
const Words structureWords{"Diagonal", "Triangular", "Factorized"};
const Words weightWords{"Calibrated", "Paper"};
const Words methodWords{"Auto", "Eigenpairs", "Lumped Eigenpairs", "Rational"};
const Words massWords{"Auto", "Direct", "Chebyshev", "Jacobi"};
const Words roleWords{"Bulk", "Interface", "Multiplier"};

template <class Enum>
Enum enumOf(const std::string& word, const Words& words) {
  return static_cast<Enum>(std::find(words.begin(), words.end(), word) - words.begin());
}

Words structuresOf(const Traits& traits) {
  Words words;
  for (const Structure structure : traits.structures) {
    words.push_back(structureWords[static_cast<int>(structure)]);
  }
  return words;
}

/// "{a, b}" and "a b" both give a and b.
Words itemsOf(std::string list) {
  std::replace_if(
      list.begin(), list.end(), [](char c) { return c == '{' || c == '}' || c == ','; }, ' ');
  std::istringstream in(list);
  return {std::istream_iterator<std::string>(in), {}};
}

/// Any value as text, with all of its digits.
std::string textOf(const ParameterList& list, const std::string& key) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out.precision(17);
  out << std::boolalpha << list.getEntry(key).getAny();
  return out.str();
}

std::vector<double> realsOf(const ParameterList& list, const std::string& key) {
  std::vector<double> reals;
  for (const std::string& item : itemsOf(textOf(list, key))) {
    std::istringstream in(item);
    in.imbue(std::locale::classic());
    double value = 0;
    require(in >> value && in.eof() && std::isfinite(value), "\"", key, "\" holds \"", item,
            "\", which is not a finite number.");
    reals.push_back(value);
  }
  return reals;
}

double fractionOf(const ParameterList& list, const std::string& key) {
  const double value = realOf(list, key);
  require(value > 0 && value < 1, "\"", key, "\" is ", value, ". It must lie between 0 and 1.");
  return value;
}

GO countOf(double value, const std::string& key) {
  require(value >= 0 && value < 9e15 && value == std::floor(value), "\"", key, "\" holds ", value,
          ", which is not a count.");
  return static_cast<GO>(value);
}

std::vector<Power> normOf(const ParameterList& list) {
  const std::vector<double> exponents = realsOf(list, "Norm Exponents");
  std::vector<double> weights = realsOf(list, "Norm Weights");
  if (weights.empty()) weights.assign(exponents.size(), 1);
  require(weights.size() == exponents.size(), "\"Norm Weights\" has ", weights.size(),
          " values and \"Norm Exponents\" ", exponents.size(), ".\nGive one weight per exponent.");
  std::vector<Power> norm;
  for (size_t k = 0; k < weights.size(); ++k) {
    require(weights[k] >= 0, "\"Norm Weights\" holds ", weights[k], ". No weight may be negative.");
    if (weights[k] > 0) norm.push_back({weights[k], exponents[k]});
  }
  require(weights.empty() || !norm.empty(), "all \"Norm Weights\" are zero. One must be positive.");
  return norm;
}

}  // namespace

RCP<const ParameterList> validParametersOf(const Traits& traits) {
  const auto valid = Teuchos::rcp(new ParameterList(traits.name));
  const auto choice = [&](const char* key, const Words& words, const char* documentation) {
    const Teuchos::Array<std::string> choices(words.begin(), words.end());
    valid->set(key, words.front(), documentation,
               Teuchos::rcp(new Teuchos::StringValidator(choices)));
  };
  const FractionalOptions fractional;
  valid->set("Bulk Inverse Type", traits.bulkInverse,
             R"("Multigrid", "Direct", an entry of the inverse library, or a Stratimikos name.)");
  valid->set("Interface Inverse Type", "Auto",
             R"(The same choices, or "Auto": direct up to "Gather Limit", multigrid beyond.)");
  choice("Structure", structuresOf(traits), "Only Diagonal is symmetric, as MINRES needs.");
  choice("Fractional Method", methodWords, "How functions of the interface pencil are applied.");
  choice("Weights", weightWords, "Measure the Schur complement, or use the paper's formula.");
  valid->set("Epsilon", 0.0, "The coupling parameter; 0 reads it off the coupling block.");
  valid->set("Rational Tolerance", fractional.tolerance, "The relative error of the rational fit.");
  valid->set("Gather Limit", static_cast<int>(fractional.gatherLimit),
             "The largest interface matrix that Auto solves directly on one rank.");
  choice("Mass Inverse Type", massWords,
         R"(W-cap's M^-1. Auto is direct up to "Gather Limit", and Chebyshev beyond.)");
  valid->set("Mass Tolerance", 1e-3,
             "The relative error of an iterative M^-1. Factorized always iterates to rounding.");
  if (traits.takesNorm) {
    valid->set("Norm Exponents", Teuchos::Array<double>(),
               R"(The s of the multiplier's norm, sum w H(s). Without them "Weights" decides.)");
    valid->set("Norm Weights", Teuchos::Array<double>(), "Its w; by default all 1.");
  }
  valid->set(
      "Band Layers", 0,
      "Triangular Q-cap adds a direct solve on this many layers of bulk around the interface.");
  valid->set("Field Order", "", R"(The blocks' roles, such as "Interface, Bulk, Multiplier".)");
  valid->set("Field Sizes", Teuchos::Array<int>(),
             "The rows of each field in a monolithic matrix, counted along its global ids.");
  valid->set("Reuse", false, "Keep eigenpairs, poles and multigrid transfers between builds.");
  return valid;
}

Settings::Settings(const ParameterList& list, const Traits& traits) {
  ParameterList all = *validParametersOf(traits);
  requireKnownKeys(list, all, "the list");
  for (const std::string& key : keysOf(list)) {
    require(!list.isSublist(key), "\"", key, "\" is a list. It must be a parameter.");
    all.remove(key);
    all.setEntry(key, list.getEntry(key));
  }
  const auto word = [&](const std::string& key, const Words& choices) {
    requireOneOf(textOf(all, key), choices, '"' + key + '"');
    return textOf(all, key);
  };
  bulkInverse = textOf(all, "Bulk Inverse Type");
  interfaceInverse = textOf(all, "Interface Inverse Type");
  structure = enumOf<Structure>(word("Structure", structuresOf(traits)), structureWords);
  weights = enumOf<Weights>(word("Weights", weightWords), weightWords);
  epsilon = realOf(all, "Epsilon");
  fractional = {enumOf<FractionalMethod>(word("Fractional Method", methodWords), methodWords),
                fractionOf(all, "Rational Tolerance"),
                countOf(realOf(all, "Gather Limit"), "Gather Limit")};
  massInverse = enumOf<MassInverse>(word("Mass Inverse Type", massWords), massWords);
  massTolerance = fractionOf(all, "Mass Tolerance");
  if (traits.takesNorm) norm = normOf(all);
  fieldOrder = parseFieldOrder(textOf(all, "Field Order"));
  for (const double size : realsOf(all, "Field Sizes")) {
    fieldSizes.push_back(countOf(size, "Field Sizes"));
  }
  bandLayers = countOf(realOf(all, "Band Layers"), "Band Layers");
  require(bandLayers <= 10, "\"Band Layers\" is ", bandLayers, ". It must be 10 or less.");
  // The band's Schur complement is sure to be definite only for a bulk of M-matrix type.
  if (structure != Structure::Triangular) bandLayers = 0;
  reuse = word("Reuse", {"false", "true"}) == "true";
}

std::vector<Role> parseFieldOrder(const std::string& order) {
  std::vector<Role> roles;
  for (std::string item : itemsOf(order)) {
    item.front() = std::toupper(item.front(), std::locale::classic());
    requireOneOf(item, roleWords, "a field of \"Field Order\"");
    roles.push_back(enumOf<Role>(item, roleWords));
  }
  const auto count = [&](Role role) { return std::count(roles.begin(), roles.end(), role); };
  require(roles.empty() || (count(Role::Bulk) == 1 && count(Role::Multiplier) == 1 &&
                            count(Role::Interface) <= 1),
          "\"Field Order\" is \"", order,
          "\".\nName each block once: Bulk, Multiplier, and Interface if there are three.");
  return roles;
}

RCP<ParameterList> parentOf(const RCP<ParameterList>& list) {
  if (list.is_null()) return list;
  const auto parent = Teuchos::getOptionalEmbeddedObj<ParameterList, RCP<ParameterList>>(list);
  return parent.get() == nullptr ? Teuchos::null : *parent;
}

std::vector<std::string> keysOf(const ParameterList& list) {
  std::vector<std::string> keys;
  for (auto entry = list.begin(); entry != list.end(); ++entry) keys.push_back(list.name(entry));
  return keys;
}

void requireKnownKeys(const ParameterList& list, const ParameterList& valid,
                      const std::string& where) {
  for (const std::string& key : keysOf(list)) {
    if (valid.isParameter(key)) continue;
    fail(where, " has the unknown key \"", key, "\".\n", suggestion(key, keysOf(valid)));
  }
}

void requireOneOf(const std::string& value, const std::vector<std::string>& choices,
                  const std::string& what) {
  if (std::find(choices.begin(), choices.end(), value) != choices.end()) return;
  fail(what, " cannot be \"", value, "\".\n", suggestion(value, choices));
}

std::string wordOf(const ParameterList& list, const std::string& key, const std::string& fallback) {
  if (!list.isParameter(key)) return fallback;
  const Teuchos::ParameterEntry& entry = list.getEntry(key);
  if (const auto validator = entry.validator();
      !entry.isType<std::string>() && !validator.is_null()) {
    const auto words = validator->validStringValues();
    for (int k = 0; !words.is_null() && k < words->size(); ++k) {
      Teuchos::ParameterEntry trial((*words)[k]);
      validator->validateAndModify(key, list.name(), &trial);
      if (trial.getAny() == entry.getAny()) return (*words)[k];
    }
  }
  return textOf(list, key);
}

double realOf(const ParameterList& list, const std::string& key) {
  const std::vector<double> reals = realsOf(list, key);
  require(reals.size() == 1, "\"", key, "\" must be one number, not \"", textOf(list, key), "\".");
  return reals.front();
}

}  // namespace TraceCap::detail
