// Starting Open MPI without a launcher.
#pragma once

#include <cstdlib>
#include <utility>
#include <vector>

namespace TraceCap::driver {

/// While it lives, MPI_Init outside a launcher starts no daemon, which takes a third of a second
/// and dies of Ctrl-C. Nor does it make a session folder: all such processes would share one, and
/// the first to end would remove it under those that are starting.
class LoneStart {
 public:
  LoneStart() {
    if (std::getenv("PMIX_RANK") != nullptr || std::getenv("PMI_RANK") != nullptr) return;
    for (const auto& [name, value] : {std::pair("OMPI_MCA_ess_singleton_isolated", "1"),
                                      std::pair("OMPI_MCA_orte_create_session_dirs", "0")}) {
      if (std::getenv(name) == nullptr && setenv(name, value, 0) == 0) names_.push_back(name);
    }
  }
  LoneStart(const LoneStart&) = delete;
  LoneStart& operator=(const LoneStart&) = delete;
  /// An mpirun that inherited these would fail.
  ~LoneStart() {
    for (const char* name : names_) unsetenv(name);
  }

 private:
  std::vector<const char*> names_;
};

}  // namespace TraceCap::driver
