// Parameter lists from their text, for the program, the Python module and PETSc alike.
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "common/InputFile.hpp"

namespace TraceCap::driver {

/// XML or YAML, by the ending of its name. The text is UTF-8.
Teuchos::ParameterList parseList(const Source& source);

/// Teuchos's XML reader, guarded against the mistakes that it lets pass.
Teuchos::ParameterList parseXmlList(const std::string& text);
/// With yaml-cpp: Teuchos's own parser knows only ASCII, even in comments.
Teuchos::ParameterList parseYamlList(const std::string& text);

}  // namespace TraceCap::driver
