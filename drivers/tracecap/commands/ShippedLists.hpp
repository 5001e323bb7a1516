#pragma once

#include <Teuchos_ParameterList.hpp>
#include <filesystem>

#include "TraceCap_Types.hpp"

namespace TraceCap::driver {

/// One of the lists that are installed with the program.
std::filesystem::path shippedXml(const std::string& name);

/// The file itself, or failing that the shipped list of that name.
std::filesystem::path findXml(const std::string& name);

/// XML or YAML, with errors on all ranks.
Teuchos::ParameterList readXmlList(const std::filesystem::path& path, const Comm& comm);

}  // namespace TraceCap::driver
