// Living inside an interpreter: its threads and signals, and an MPI that others may own.
#pragma once

#include <mpi.h>
#include <pybind11/pybind11.h>

#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_Map.hpp>
#include <TraceCap_Types.hpp>
#include <atomic>
#include <mutex>
#include <optional>
#include <thread>

#include "common/LoneStart.hpp"
#include "core/TraceCap_Require.hpp"

namespace TraceCap::python {

/// Trilinos serves one thread at a time.
inline std::recursive_mutex& trilinosMutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

/// The thread that is ending the interpreter, once it does.
inline std::atomic<std::thread::id> exitingThread{std::thread::id()};
/// Whether it does so after an exception that nothing caught.
inline std::atomic<bool> exitsByException{false};

inline bool isLeftBehind() {
  const std::thread::id exiting = exitingThread;
  return exiting != std::thread::id() && exiting != std::this_thread::get_id();
}

/// While it lives, this thread has Trilinos, and others may run Python.
class [[gnu::visibility("hidden")]] InsideTrilinos {
 public:
  InsideTrilinos() { trilinosMutex().lock(); }
  InsideTrilinos(const InsideTrilinos&) = delete;
  InsideTrilinos& operator=(const InsideTrilinos&) = delete;
  ~InsideTrilinos() {
    trilinosMutex().unlock();
    // An interpreter that is ending would abort a daemon thread that returns to it.
    while (isLeftBehind()) std::this_thread::sleep_for(std::chrono::hours(1));
  }

 private:
  pybind11::gil_scoped_release others_;
};

/// For Python's atexit. It waits for a daemon thread to leave Trilinos.
inline void prepareExit() {
  exitsByException = PySys_GetObject("last_value") != nullptr && PySys_GetObject("ps1") == nullptr;
  exitingThread = std::this_thread::get_id();
  const InsideTrilinos last;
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
    const InsideTrilinos scope;
    return work();
  } catch (const Error&) {
    if (PyErr_Occurred() != nullptr) throw pybind11::error_already_set();
    throw;
  }
}

struct DeleteExclusively {
  template <class T>
  void operator()(T* object) const {
    const InsideTrilinos scope;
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
  const driver::LoneStart lone;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  Py_AtExit([] {
    if (hasMpiEnded()) return;
    int ranks = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    // The other ranks may be waiting for this one.
    if (exitsByException && ranks > 1) MPI_Abort(MPI_COMM_WORLD, 1);
    MPI_Finalize();
  });
}

/// A duplicate, so that our messages cannot meet the caller's.
/// \param handle  Fortran's for a communicator; nothing for all ranks
inline RCP<const Comm> communicatorOf(std::optional<int> handle) {
  startMpi();
  if (!Kokkos::is_initialized()) {
    const driver::LoneStart lone;
    // Tpetra's first map starts Kokkos, and arranges for its end.
    const Map first(0, 0, Teuchos::rcp(new Teuchos::MpiComm<int>(MPI_COMM_SELF)));
  }
  MPI_Comm given = handle ? MPI_Comm_f2c(*handle) : MPI_COMM_WORLD;
  detail::require(given != MPI_COMM_NULL, "comm is null: this rank takes no part in it.");
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(given, &own);
  return Teuchos::rcp(
      new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(own, Teuchos::details::safeCommFree)));
}

}  // namespace TraceCap::python
