// The list that MueLu gets: what the user set, then the hints, then our defaults.
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "sparse/TraceCap_Hints.hpp"
#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::detail {

/// A symmetric cycle for a scalar problem that is right on any number of ranks.
Teuchos::ParameterList defaultMueLuSettings(const RCP<const Comm>& comm);

enum class Defaults { Ours, MueLus };

/// For a matrix with the rows `map`. The result holds the content of any "xml parameter file".
Teuchos::ParameterList mueLuSettings(Teuchos::ParameterList user, Defaults defaults,
                                     const MapPtr& map, Hints hints);

/// Lists of factories, or in ML's syntax, have other keys, and go to MueLu as they are.
bool hasPlainKeys(const Teuchos::ParameterList& settings);

void smoothCoarsestLevel(Teuchos::ParameterList& settings, int degree, double eigenvalueRatio);

}  // namespace TraceCap::detail
