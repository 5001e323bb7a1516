// What Trilinos tells only in the text of a message, as 13.2 and 16.1 word it.
#pragma once

#include <exception>
#include <string>
#include <vector>

namespace TraceCap::detail {

/// Kokkos reports that with a plain std::runtime_error.
bool isOutOfMemory(const std::exception& error);

/// Whether MueLu met a level with no rows. In 13 Tpetra's product fails on several ranks, and
/// Chebyshev divides by the size. In 16 the restriction is missing.
bool isEmptyLevel(const std::exception& error);

/// Whether no callback of a Teko::RequestHandler answers, rather than that one failed.
bool isUnansweredRequest(const std::exception& error);

/// The names in what Teko::InverseLibrary::PrintAvailableInverses writes.
std::vector<std::string> inverseNamesIn(const std::string& listing);

/// A Teuchos exception's message without its source location and its dump of valid parameters.
std::string shortened(const std::string& message);

}  // namespace TraceCap::detail
