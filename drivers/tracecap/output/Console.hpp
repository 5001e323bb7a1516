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

  /// Says what the user should know of the result, and keeps it for the report.
  template <class... Parts>
  void note(const Parts&... parts) const {
    printLine("Note:     " + notes_.emplace_back(detail::text(parts...)));
  }

  /// On standard error.
  void complain(const std::string& message) const;
  /// The same for the library's warnings, which are kept as notes.
  void warn(const std::string& message) const { complain(notes_.emplace_back(message)); }

  const std::vector<std::string>& notes() const { return notes_; }

  /// Runs collective work and returns its seconds. While it lasts, a line says so now and then.
  double timed(const std::string& activity, const std::function<void()>& work) const;

 private:
  void printLine(const std::string& line) const;

  RCP<const Comm> comm_;
  mutable std::vector<std::string> notes_;
};

/// Such as 1.25 or 3.1e-09.
std::string rounded(double value, int digits = 3);

}  // namespace TraceCap::driver
