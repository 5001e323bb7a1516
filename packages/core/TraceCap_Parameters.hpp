// Checking parameter lists, with errors that suggest what was meant.
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "core/TraceCap_Types.hpp"

namespace TraceCap::detail {

/// Declares a key that takes one of the words; the first is its default.
void declareChoice(Teuchos::ParameterList& keys, const std::string& key,
                   const std::vector<std::string>& words, const std::string& documentation);

/// `valid` with the values that `given` sets, each in the type of its default. XML often has an int
/// or a string for a real. Throws on an unknown key or a bad value.
Teuchos::ParameterList conformed(const Teuchos::ParameterList& given, Teuchos::ParameterList valid);

/// A real that must lie between 0 and 1.
double fractionOf(const Teuchos::ParameterList& keys, const std::string& key);

/// "{a, b}" and "a b" both give a and b.
std::vector<std::string> itemsOf(std::string list);

/// The list that Teuchos::sublist() took this one from, or null.
RCP<Teuchos::ParameterList> parentOf(const RCP<Teuchos::ParameterList>& list);

std::vector<std::string> keysOf(const Teuchos::ParameterList& list);
void requireKnownKeys(const Teuchos::ParameterList& list, const Teuchos::ParameterList& valid,
                      const std::string& where);
void requireOneOf(const std::string& value, const std::vector<std::string>& choices,
                  const std::string& what);

/// The word that was given for a key. Newer Stratimikos replaces a word that it has validated by
/// its enumerator.
std::string wordOf(const Teuchos::ParameterList& list, const std::string& key,
                   const std::string& fallback);

/// A finite real, which the list may hold as an integer or as text.
double realOf(const Teuchos::ParameterList& list, const std::string& key);

/// The "Solver Type" that a whole Stratimikos list selects; empty if Belos does not run it.
std::string belosMethodOf(Teuchos::ParameterList stratimikos);
bool isCg(const std::string& belosMethod);
inline bool needsSymmetry(const std::string& method) { return method == "MINRES" || isCg(method); }

}  // namespace TraceCap::detail
