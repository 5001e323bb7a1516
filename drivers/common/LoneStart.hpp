// Starting Open MPI without a launcher, and Kokkos without threads that nobody asked for.
#pragma once

#include <cstdlib>
#include <vector>

namespace TraceCap::driver {

/// While it lives, MPI_Init outside a launcher starts no daemon, which takes a third of a second
/// and dies of Ctrl-C. Nor does it make a session folder: all such processes would share one, and
/// the first to end would remove it under those that are starting.
class LoneStart {
 public:
  LoneStart() {
    // On an OpenMP Node, each rank would take all cores.
    if (std::getenv("OMP_NUM_THREADS") == nullptr) setByDefault("KOKKOS_NUM_THREADS", "1");
    if (std::getenv("PMIX_RANK") != nullptr || std::getenv("PMI_RANK") != nullptr) return;
    setByDefault("OMPI_MCA_ess_singleton_isolated", "1");
    setByDefault("OMPI_MCA_orte_create_session_dirs", "0");
  }
  LoneStart(const LoneStart&) = delete;
  LoneStart& operator=(const LoneStart&) = delete;
  /// An mpirun that inherited these would fail.
  ~LoneStart() {
    for (const char* name : names_) unsetenv(name);
  }

 private:
  void setByDefault(const char* name, const char* value) {
    if (std::getenv(name) == nullptr && setenv(name, value, 0) == 0) names_.push_back(name);
  }

  std::vector<const char*> names_;
};

}  // namespace TraceCap::driver
