#pragma once

#include <string>

namespace TraceCap {

/// The method that suits a system.
struct Recommendation {
  /// Its "Type", and the file of xml/ that runs it.
  std::string type;
  std::string xml;
  /// Such as "the bulk is vector-valued".
  std::string reason;
};

}  // namespace TraceCap
