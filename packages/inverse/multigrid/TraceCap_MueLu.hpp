// One cycle of MueLu alone.
#pragma once

#include "inverse/TraceCap_Inverse.hpp"
#include "inverse/multigrid/TraceCap_MueLuSettings.hpp"

namespace TraceCap::detail {

InverseMaker mueLu(const Teuchos::ParameterList& keys, Defaults defaults);

}  // namespace TraceCap::detail
