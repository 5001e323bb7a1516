#pragma once

#include <functional>
#include <string>

namespace TraceCap {

using MessageSink = std::function<void(const std::string& message)>;

/// Where this process's warnings go. Each arrives once, on rank 0 of the communicator concerned.
/// An empty sink restores the default, which is standard error.
void setMessageSink(MessageSink sink);

}  // namespace TraceCap
