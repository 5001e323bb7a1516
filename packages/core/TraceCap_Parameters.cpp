#include "core/TraceCap_Parameters.hpp"

#include <Teuchos_StandardParameterEntryValidators.hpp>
#include <algorithm>
#include <climits>
#include <cmath>
#include <iterator>

#include "core/TraceCap_Require.hpp"

namespace TraceCap::detail {
namespace {

using Teuchos::ParameterList;
using Strings = std::vector<std::string>;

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

int countOf(double value, const std::string& key) {
  require(value == std::floor(value), '"', key, "\" holds ", value,
          ", which is not a whole number.");
  return static_cast<int>(std::clamp<double>(value, INT_MIN, INT_MAX));
}

void setLikeDefault(Teuchos::ParameterEntry& entry, const ParameterList& given,
                    const std::string& key) {
  const std::string name = '"' + key + '"';
  if (entry.isType<double>()) {
    entry.getAny() = realOf(given, key);
  } else if (entry.isType<int>()) {
    entry.getAny() = countOf(realOf(given, key), key);
  } else if (entry.isType<bool>()) {
    requireOneOf(textOf(given, key), {"false", "true"}, name);
    entry.getAny() = textOf(given, key) == "true";
  } else if (entry.isType<std::string>()) {
    entry.getAny() = textOf(given, key);
  } else if (entry.isType<Teuchos::Array<double>>()) {
    entry.getAny() = Teuchos::Array<double>(realsOf(given, key));
  } else if (entry.isType<Teuchos::Array<int>>()) {
    Teuchos::Array<int> counts;
    for (const double value : realsOf(given, key)) counts.push_back(countOf(value, key));
    entry.getAny() = counts;
  } else {
    require(given.getEntry(key).getAny().type() == entry.getAny().type(), name,
            " must have the type ", entry.getAny().typeName(), ".");
    entry.getAny() = given.getEntry(key).getAny();
  }
}

}  // namespace

void declareChoice(ParameterList& keys, const std::string& key, const Strings& words,
                   const std::string& documentation) {
  keys.set(key, words.front(), documentation,
           Teuchos::rcp(new Teuchos::StringValidator(Teuchos::Array<std::string>(words))));
}

ParameterList conformed(const ParameterList& given, ParameterList valid) {
  requireKnownKeys(given, valid, "the list");
  for (const std::string& key : keysOf(given)) {
    Teuchos::ParameterEntry& entry = valid.getEntry(key);
    require(entry.isList() || !given.isSublist(key), '"', key,
            "\" is a list. It must be a parameter.");
    setLikeDefault(entry, given, key);
    if (entry.validator().is_null()) continue;
    if (const auto words = entry.validator()->validStringValues(); !words.is_null()) {
      requireOneOf(textOf(valid, key), words->toVector(), '"' + key + '"');
    }
    entry.validator()->validate(entry, key, valid.name());
  }
  return valid;
}

double fractionOf(const ParameterList& keys, const std::string& key) {
  const double value = keys.get<double>(key);
  require(value > 0 && value < 1, "\"", key, "\" is ", value, ". It must lie between 0 and 1.");
  return value;
}

Strings itemsOf(std::string list) {
  std::replace_if(
      list.begin(), list.end(), [](char c) { return c == '{' || c == '}' || c == ','; }, ' ');
  std::istringstream in(list);
  return {std::istream_iterator<std::string>(in), {}};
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

std::string belosMethodOf(Teuchos::ParameterList stratimikos) {
  const std::string package = wordOf(stratimikos, "Linear Solver Type", "Belos");
  if (package != "Belos" && package != "TraceCap") return "";
  auto& belos = stratimikos.sublist("Linear Solver Types").sublist("Belos");
  return wordOf(belos, "Solver Type", "Pseudo Block GMRES");
}

bool isCg(const std::string& belosMethod) {
  return belosMethod.find("CG") != std::string::npos && belosMethod != "BiCGStab";
}

}  // namespace TraceCap::detail
