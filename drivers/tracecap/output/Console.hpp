#pragma once

#include <functional>

#include "TraceCap_Types.hpp"
#include "core/TraceCap_Require.hpp"

namespace TraceCap::driver {

/// Standard output, to which rank 0 alone writes.
class Console {
 public:
  explicit Console(RCP<const Comm> comm) : comm_(std::move(comm)) {}

  const RCP<const Comm>& comm() const { return comm_; }

  template <class... Parts>
  void say(const Parts&... parts) const {
    printLine(detail::text(parts...));
  }

  /// On standard error.
  void complain(const std::string& message) const;

  /// Runs collective work and returns its seconds. While it lasts, a line says so now and then.
  double timed(const std::string& activity, const std::function<void()>& work) const;

 private:
  void printLine(const std::string& line) const;

  RCP<const Comm> comm_;
};

/// Such as 1.25 or 3.1e-09.
std::string rounded(double value, int digits = 3);

}  // namespace TraceCap::driver
