// A waiting rank of Open MPI calls sched_yield. On a busy core that gives away a whole time slice
// for each message. A short sleep frees the core too and is woken at once, but on an idle core it
// is the slower. The tests preload this, which sleeps for a while after each slow yield.
#include <sys/syscall.h>
#include <unistd.h>

#include <chrono>
#include <thread>

extern "C" int sched_yield() {  // NOLINT(readability-identifier-naming)
  using namespace std::chrono_literals;
  using Clock = std::chrono::steady_clock;
  thread_local Clock::time_point sleepsUntil;
  const Clock::time_point start = Clock::now();
  if (start < sleepsUntil) {
    std::this_thread::sleep_for(1us);
  } else {
    syscall(SYS_sched_yield);
    if (Clock::now() - start > 1ms) sleepsUntil = Clock::now() + 10ms;
  }
  return 0;
}
