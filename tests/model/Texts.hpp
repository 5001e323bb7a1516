#pragma once

#include <string>

#include "core/TraceCap_Error.hpp"

namespace TraceCap::model {

template <class Read>
std::string refusal(Read read, const std::string& content) {
  try {
    read(content);
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

inline std::string replaced(std::string content, const std::string& from, const std::string& to) {
  return content.replace(content.find(from), from.size(), to);
}

}  // namespace TraceCap::model
