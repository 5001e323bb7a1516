// The build and the Python package read the version from here.
#pragma once

// NOLINTBEGIN(cppcoreguidelines-macro-usage): applications test them in the preprocessor.
#define TRACECAP_VERSION_MAJOR 0
#define TRACECAP_VERSION_MINOR 3
#define TRACECAP_VERSION_PATCH 0
#define TRACECAP_VERSION "0.3.0"
// NOLINTEND(cppcoreguidelines-macro-usage)
