// Lets the caller of a long setup or solve end it, as on Ctrl-C.
#pragma once

#include <functional>

namespace TraceCap::detail {

/// Runs `work`. What `check` throws in a poll() ends it, and leaves here as it was thrown, whatever
/// has caught or reworded it on the way.
void whilePolling(const std::function<void()>& check, const std::function<void()>& work);

/// For places that all ranks pass together.
void poll();

}  // namespace TraceCap::detail
