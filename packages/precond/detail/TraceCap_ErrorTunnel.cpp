#include "detail/TraceCap_ErrorTunnel.hpp"

#include <utility>

#include "detail/TraceCap_Message.hpp"

namespace TraceCap::detail {
namespace {

struct Carrier {
  std::string message;
};

thread_local int openTunnels = 0;

struct OpenTunnel {
  OpenTunnel() { ++openTunnels; }
  OpenTunnel(const OpenTunnel&) = delete;
  OpenTunnel& operator=(const OpenTunnel&) = delete;
  ~OpenTunnel() { --openTunnels; }
};

}  // namespace

void throughErrorTunnel(const std::function<void()>& callTeko) {
  try {
    const OpenTunnel tunnel;
    callTeko();
  } catch (const Carrier& carrier) {
    throw Error(carrier.message);
  }
}

void withPrefix(const std::string& prefix, const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    const std::string message = error.what();
    if (message.rfind("TraceCap", 0) == 0) throw;
    throw Error(prefix + message);
  }
}

void reportingToTeko(const std::string& prefix, const std::function<void()>& work) {
  try {
    withPrefix(prefix, [&] { withShortErrors("", work); });
  } catch (const Error& error) {
    if (openTunnels == 0) throw;
    throw Carrier{error.what()};
  }
}

void withShortErrors(const std::string& prefix, const std::function<void()>& work) {
  try {
    work();
  } catch (const Error&) {
    throw;
  } catch (const std::exception& error) {
    if (isOutOfMemory(error)) throw;
    throw Error(prefix + shortened(error.what()));
  }
}

}  // namespace TraceCap::detail
