// Living inside an interpreter: its threads and signals, and an MPI that others may own.
#pragma once

#include <mpi.h>
#include <pybind11/pybind11.h>

#include <Teuchos_DefaultMpiComm.hpp>
#include <TraceCap_Types.hpp>
#include <mutex>
#include <optional>

#include "core/TraceCap_Require.hpp"

namespace TraceCap::python {

/// Trilinos serves one thread at a time.
inline std::recursive_mutex& trilinosMutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

inline bool hasMpiEnded() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

/// Runs `work` while other threads run Python. An exception that a signal handler has left, such
/// as KeyboardInterrupt, goes before the Error that carried it here.
template <class Work>
auto exclusively(Work work) {
  detail::require(!hasMpiEnded(), "MPI has been finalized, so TraceCap can no longer be used.");
  try {
    const pybind11::gil_scoped_release others;
    const std::lock_guard lock(trilinosMutex());
    return work();
  } catch (const Error&) {
    if (PyErr_Occurred() != nullptr) throw pybind11::error_already_set();
    throw;
  }
}

struct DeleteExclusively {
  template <class T>
  void operator()(T* object) const {
    const pybind11::gil_scoped_release others;
    const std::lock_guard lock(trilinosMutex());
    delete object;
  }
};

template <class T>
using Exclusive = std::unique_ptr<T, DeleteExclusively>;

/// Starts MPI unless mpi4py or petsc4py has. That waits until now, so they may be imported later.
inline void startMpi() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return;
  // Without a launcher, Open MPI would start a daemon, which Ctrl-C kills.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  Py_AtExit([] {
    if (!hasMpiEnded()) MPI_Finalize();
  });
}

/// A duplicate, so that our messages cannot meet the caller's.
/// \param handle  Fortran's for a communicator; nothing for all ranks
inline RCP<const Comm> communicatorOf(std::optional<int> handle) {
  startMpi();
  MPI_Comm given = handle ? MPI_Comm_f2c(*handle) : MPI_COMM_WORLD;
  detail::require(given != MPI_COMM_NULL, "comm is null: this rank takes no part in it.");
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(given, &own);
  return Teuchos::rcp(
      new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(own, Teuchos::details::safeCommFree)));
}

}  // namespace TraceCap::python
