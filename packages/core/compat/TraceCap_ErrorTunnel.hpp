// Getting our messages past Teko, whose `throw e;` slices any std::exception to "std::exception".
//
// Inside throughErrorTunnel() our factories throw a carrier that is no std::exception. Teko lets it
// by, and it becomes an Error again at the tunnel's mouth. Elsewhere they throw an Error, which
// Teko prints before slicing it. Teko passes no context on, so the state of these calls is
// thread-local.
#pragma once

#include <functional>
#include <string>

namespace TraceCap::detail {

void throughErrorTunnel(const std::function<void()>& callTeko);

/// For code that Teko calls: an Error gets the prefix and enters the tunnel, if there is one.
void reportingToTeko(const std::string& prefix, const std::function<void()>& work);

/// Teko would follow an entry that names itself, directly or through others, without end.
void withoutRecursion(const std::string& name, const std::string& description,
                      const std::function<void()>& callTeko);

/// Puts the prefix before the message of any Error.
void withPrefix(const std::string& prefix, const std::function<void()>& work);

/// Turns Trilinos's exceptions into Errors, with the prefix and without their source locations.
void withShortErrors(const std::string& prefix, const std::function<void()>& work);

}  // namespace TraceCap::detail
