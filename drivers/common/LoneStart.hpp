// Starting Open MPI without a launcher, and Kokkos without threads that nobody asked for.
#pragma once

#include <unistd.h>

#include <cstdlib>
#include <set>
#include <string>

namespace TraceCap::driver {

/// While it lives, MPI_Init outside a launcher starts no daemon, which takes a third of a second
/// and dies of Ctrl-C. Nor does it make a session folder: all such processes would share one, and
/// the first to end would remove it under those that are starting.
class LoneStart {
 public:
  LoneStart() {
    // On an OpenMP Node, each rank would take all cores.
    if (std::getenv("OMP_NUM_THREADS") == nullptr) setenv("KOKKOS_NUM_THREADS", "1", 0);
    if (std::getenv("PMIX_RANK") != nullptr || std::getenv("PMI_RANK") != nullptr) return;
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  }
  LoneStart(const LoneStart&) = delete;
  LoneStart& operator=(const LoneStart&) = delete;
  /// An mpirun that inherited these, or what MPI has added to them, would fail.
  ~LoneStart() {
    for (const std::string& name : variables()) {
      if (before_.count(name) == 0) unsetenv(name.c_str());
    }
  }

 private:
  static std::set<std::string> variables() {
    std::set<std::string> names;
    for (char** entry = environ; *entry != nullptr; ++entry) {
      const std::string_view assignment = *entry;
      names.emplace(assignment.substr(0, assignment.find('=')));
    }
    return names;
  }

  std::set<std::string> before_ = variables();
};

}  // namespace TraceCap::driver
