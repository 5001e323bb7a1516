// The parameter list of a strategy: its keys, their documentation, and their values as types.
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "TraceCap_Pencil.hpp"
#include "detail/TraceCap_BlockMatrix.hpp"

namespace TraceCap::detail {

enum class Structure { Diagonal, Triangular, Factorized };
enum class Weights { Calibrated, Paper };
enum class MassInverse { Auto, Direct, Chebyshev, Jacobi };

/// What distinguishes the strategies' lists and systems.
struct Traits {
  std::string name;
  std::vector<int> fieldCounts;
  std::vector<Structure> structures;
  std::string bulkInverse = "Multigrid";
  bool takesNorm = false;
};

struct Settings {
  Settings() = default;
  /// Throws on an unknown key or a bad value.
  Settings(const Teuchos::ParameterList& list, const Traits& traits);

  std::string bulkInverse;
  std::string interfaceInverse;
  Structure structure{};
  Weights weights{};
  /// Zero: read it off the blocks.
  double epsilon = 0;
  FractionalOptions fractional;
  MassInverse massInverse{};
  double massTolerance = 0;
  /// Empty: follow `weights`.
  std::vector<Power> norm;
  /// The role of each block; empty for the usual order.
  std::vector<Role> fieldOrder;
  std::vector<GO> fieldSizes;
  GO bandLayers = 0;
  bool reuse = false;
};

RCP<const Teuchos::ParameterList> validParametersOf(const Traits& traits);

std::vector<Role> parseFieldOrder(const std::string& order);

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

}  // namespace TraceCap::detail
