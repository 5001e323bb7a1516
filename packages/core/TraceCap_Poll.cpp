#include "core/TraceCap_Poll.hpp"

#include <exception>
#include <memory>
#include <utility>

#include "core/TraceCap_Require.hpp"

namespace TraceCap::detail {
namespace {

struct Polling {
  const std::function<void()>& check;
  std::exception_ptr thrown{};
};

thread_local Polling* openPolling = nullptr;

}  // namespace

void whilePolling(const std::function<void()>& check, const std::function<void()>& work) {
  if (!check) return work();
  Polling polling{check};
  const auto restore = [outer = std::exchange(openPolling, &polling)](void*) {
    openPolling = outer;
  };
  const std::unique_ptr<void, decltype(restore)> scope(&polling, restore);
  try {
    work();
  } catch (...) {
    if (!polling.thrown) throw;
  }
  if (polling.thrown) std::rethrow_exception(polling.thrown);
}

void poll() {
  if (openPolling == nullptr) return;
  try {
    if (!openPolling->thrown) openPolling->check();
  } catch (...) {
    openPolling->thrown = std::current_exception();
  }
  require(!openPolling->thrown, "interrupted");
}

}  // namespace TraceCap::detail
