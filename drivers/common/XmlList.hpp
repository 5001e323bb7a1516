#pragma once

#include <Teuchos_ParameterList.hpp>
#include <filesystem>

#include "TraceCap_Types.hpp"

namespace TraceCap::driver {

/// XML or YAML, by the ending.
Teuchos::ParameterList readXmlList(const std::filesystem::path& path);
/// The same, with errors on all ranks.
Teuchos::ParameterList readXmlList(const std::filesystem::path& path, const Comm& comm);

}  // namespace TraceCap::driver
