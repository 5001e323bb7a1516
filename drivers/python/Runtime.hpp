// Living inside an interpreter: its threads and signals, and an MPI that others may own.
#pragma once

#include <mpi.h>
#include <pybind11/pybind11.h>

#include <array>
#include <atomic>
#include <mutex>
#include <optional>
#include <thread>

#include "common/Guest.hpp"
#include "core/TraceCap_Require.hpp"

namespace TraceCap::python {

/// Trilinos serves one thread at a time.
inline std::recursive_mutex& trilinosMutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

/// The thread that is ending the interpreter, once it does.
inline std::atomic<std::thread::id> exitingThread{std::thread::id()};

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
    // Tpetra would warn of each of its objects.
    if (hasMpiEnded()) return;
    const InsideTrilinos scope;
    delete object;
  }
};

template <class T>
using Exclusive = std::unique_ptr<T, DeleteExclusively>;

/// A forked child shares its parent's MPI, and must not end it. Nor does a rank that fails: the
/// others may be waiting for it, and the launcher ends them once it has gone.
inline void endMpiAtExit() {
  static const pid_t owner = getpid();
  const auto end = [](int status, void* /*context*/) {
    if (getpid() != owner || hasMpiEnded()) return;
    int ranks = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (status == 0 || ranks == 1) MPI_Finalize();
  };
  on_exit(end, nullptr);
}

/// Starts MPI unless mpi4py or petsc4py has. That waits until now, so they may be imported later.
inline void startMpi() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return;
  const driver::LoneStart lone;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  endMpiAtExit();
}

inline std::string mpiLibrary() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> name{};
  int length = 0;
  MPI_Get_library_version(name.data(), &length);
  return name.data();
}

/// \param handle  Fortran's for a communicator; nothing for all ranks
inline RCP<const Comm> communicatorOf(std::optional<int> handle) {
  startMpi();
  MPI_Comm given = handle ? MPI_Comm_f2c(*handle) : MPI_COMM_WORLD;
  detail::require(given != MPI_Comm{}, "the communicator belongs to another MPI than TraceCap's, ",
                  mpiLibrary(), ".\nBuild both on the same one.");
  detail::require(given != MPI_COMM_NULL, "comm is null: this rank takes no part in it.");
  return driver::guestOn(given);
}

}  // namespace TraceCap::python
