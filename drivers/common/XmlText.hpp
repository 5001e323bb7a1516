#pragma once

#include <Teuchos_ParameterList.hpp>

#include "model/formats/InputFile.hpp"

namespace TraceCap::driver {

/// Teuchos's XML reader, guarded against the mistakes that it lets pass.
Teuchos::ParameterList parseXmlList(const model::Source& source);
/// With yaml-cpp: Teuchos's own parser knows only ASCII, even in comments.
Teuchos::ParameterList parseYamlList(const model::Source& source);

}  // namespace TraceCap::driver
