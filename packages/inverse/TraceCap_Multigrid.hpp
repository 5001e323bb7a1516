// One multigrid cycle as an inverse.
#pragma once

#include "inverse/TraceCap_Inverse.hpp"
#include "inverse/TraceCap_MueLuSettings.hpp"

namespace TraceCap::detail {

InverseMaker multigrid(const Teuchos::ParameterList& mueLuKeys = {},
                       Defaults defaults = Defaults::Ours);

}  // namespace TraceCap::detail
