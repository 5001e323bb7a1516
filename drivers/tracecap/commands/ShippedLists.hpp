#pragma once

#include "common/XmlList.hpp"

namespace TraceCap::driver {

/// One of the lists that are installed with the program.
std::filesystem::path shippedXml(const std::string& name);

/// The file itself, or failing that the shipped list of that name.
std::filesystem::path findXml(const std::string& name);

}  // namespace TraceCap::driver
