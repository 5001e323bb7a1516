#include "core/compat/TraceCap_ErrorTunnel.hpp"

#include <algorithm>
#include <memory>

#include "core/TraceCap_Require.hpp"
#include "core/compat/TraceCap_Symptoms.hpp"

namespace TraceCap::detail {
namespace {

struct Carrier {
  std::string message;
};

using Names = std::vector<std::string>;
thread_local Names openTunnels;
thread_local Names entriesBeingResolved;

void withPushed(Names& stack, const std::string& item, const std::function<void()>& work) {
  stack.push_back(item);
  const std::unique_ptr<Names, void (*)(Names*)> pop(&stack, [](Names* s) { s->pop_back(); });
  work();
}

}  // namespace

void throughErrorTunnel(const std::function<void()>& callTeko) {
  try {
    withPushed(openTunnels, "", callTeko);
  } catch (const Carrier& carrier) {
    throw Error(carrier.message);
  }
}

void withoutRecursion(const std::string& name, const std::string& description,
                      const std::function<void()>& callTeko) {
  require(std::count(entriesBeingResolved.begin(), entriesBeingResolved.end(), name) == 0,
          description, " refers to itself.\nName an inverse for one block, such as \"Multigrid\".");
  withPushed(entriesBeingResolved, name, callTeko);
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
    if (openTunnels.empty()) throw;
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
