// The tracecap program: starts MPI, runs one command, and turns its outcome into an exit status.
#include <dlfcn.h>
#include <mpi.h>
#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include <Tpetra_Core.hpp>
#include <chrono>
#include <iostream>
#include <map>
#include <thread>

#include "TraceCap_Messages.hpp"
#include "commands/Commands.hpp"
#include "common/LoneStart.hpp"
#include "core/TraceCap_Collective.hpp"

namespace TraceCap::driver {
namespace {

/// OpenBLAS would start a thread per core in every rank.
void useOneBlasThread() {
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): dlsym has no other way.
  const auto setThreads =
      reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  if (setThreads != nullptr && std::getenv("OPENBLAS_NUM_THREADS") == nullptr) setThreads(1);
}

/// glibc gives each large block back to the system, which must clear it again for the next. At ten
/// million unknowns that is a quarter of the time.
void keepFreedMemory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
#endif
}

ExitStatus run(int argc, const char* const* argv, const RCP<const Comm>& comm) {
  std::optional<CommandLine> line;
  detail::collectively(*comm, [&] { line.emplace(argc, argv); });
  const Console console(comm);
  if (!line->reply.empty()) {
    console.say(line->reply.substr(0, line->reply.find_last_not_of('\n') + 1));
    return ExitStatus::Success;
  }
  if (comm->getSize() > 1) useOneBlasThread();
  keepFreedMemory();
  setMessageSink([&console](const std::string& message) { console.warn(message); });
  const std::map<Command, decltype(&solve)> commands{{Command::Solve, solve},
                                                     {Command::Spectrum, spectrum},
                                                     {Command::Export, exportSystem},
                                                     {Command::Check, check},
                                                     {Command::Paper, paper}};
  try {
    return commands.at(line->options.command)(line->options, console);
  } catch (const Error& error) {
    throw Error(withPlaceInOptionFile(error.what(), line->options));
  }
}

/// Whether all ranks arrive here within a few seconds. `meeting` is used for nothing else.
bool allRanksFailed(MPI_Comm meeting) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(meeting, &request);
  int arrived = 0;
  for (int wait = 0; wait < 1000 && arrived == 0; ++wait) {
    MPI_Test(&request, &arrived, MPI_STATUS_IGNORE);
    if (arrived == 0) std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return arrived != 0;
}

/// An Error reaches all ranks together. Anything else, such as running out of memory, may leave the
/// others waiting, and they must be stopped.
ExitStatus report(std::string message, const Comm& comm, MPI_Comm meeting) {
  if (message.rfind("TraceCap", 0) != 0) message = "tracecap: " + message;
  const bool together = allRanksFailed(meeting);
  if (!together || comm.getRank() == 0) std::cerr << message << std::endl;
  if (!together) MPI_Abort(MPI_COMM_WORLD, static_cast<int>(ExitStatus::BadInput));
  return ExitStatus::BadInput;
}

ExitStatus runAndReport(int argc, const char* const* argv, MPI_Comm meeting) {
  const RCP<const Comm> comm = Tpetra::getDefaultComm();
  try {
    const ExitStatus status = run(argc, argv, comm);
    detail::onRoot(*comm, [] {
      detail::require(std::cout.flush().good(),
                      "standard output cannot be written. Is its disk full?");
    });
    return status;
  } catch (const std::bad_alloc&) {
    return report("out of memory. Use more machines or a smaller problem.", *comm, meeting);
  } catch (const std::exception& error) {
    return report(error.what(), *comm, meeting);
  }
}

}  // namespace
}  // namespace TraceCap::driver

int main(int argc, char** argv) {
  const TraceCap::driver::LoneStart lone;
  // Kokkos would answer --help itself, so it sees no arguments.
  int nameOnly = 1;
  std::array<char*, 2> name{argv[0], nullptr};
  char** names = name.data();
  const Tpetra::ScopeGuard trilinos(&nameOnly, &names);
  MPI_Comm meeting = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &meeting);
  const auto status = TraceCap::driver::runAndReport(argc, argv, meeting);
  MPI_Comm_free(&meeting);
  return static_cast<int>(status);
}
