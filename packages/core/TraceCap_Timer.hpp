#pragma once

#include <Teuchos_TimeMonitor.hpp>

namespace TraceCap::detail {

/// Times its scope as "TraceCap::<phase>" in the application's Teuchos timing summary.
class ScopedTimer {
 public:
  explicit ScopedTimer(const std::string& phase)
      : monitor_(*Teuchos::TimeMonitor::getNewCounter("TraceCap::" + phase)) {}

 private:
  Teuchos::TimeMonitor monitor_;
};

}  // namespace TraceCap::detail
