#pragma once

#include <stdexcept>

namespace TraceCap {

/// Bad input, with its cause and remedy in what(). All ranks of the communicator throw it together,
/// so an application may catch it and carry on.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace TraceCap
