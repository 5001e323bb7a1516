// Composing and raising errors.
#pragma once

#include <locale>
#include <sstream>
#include <string>
#include <vector>

#include "core/TraceCap_Error.hpp"

namespace TraceCap::detail {

template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  (out << ... << parts);
  return out.str();
}

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  throw Error(text(parts...));
}

/// Under MPI the condition must be the same on all ranks, or the call inside collectively().
template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) fail(parts...);
}

/// "1 rank", "2 ranks"
template <class Count>
std::string counted(Count count, const std::string& noun) {
  return text(count, ' ', noun, count == 1 ? "" : "s");
}

/// "a", "b", "c"
std::string quotedList(const std::vector<std::string>& names);

/// Whether `given` is none of the choices, but within two letters of one.
bool isMisspelt(const std::string& given, const std::vector<std::string>& choices);

/// Lists the choices, first suggesting the one that `given` most likely misspells.
std::string suggestion(const std::string& given, const std::vector<std::string>& choices);

}  // namespace TraceCap::detail
