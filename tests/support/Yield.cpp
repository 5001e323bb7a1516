// A waiting rank of Open MPI calls sched_yield, which on a busy core gives away a whole time slice
// for each message. A short sleep frees the core too, and is woken at once. The tests preload this.
#include <ctime>

extern "C" int sched_yield() {  // NOLINT(readability-identifier-naming)
  const timespec moment{0, 1000};
  return nanosleep(&moment, nullptr);
}
