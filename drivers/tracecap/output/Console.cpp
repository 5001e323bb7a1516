#include "output/Console.hpp"

#include <Teuchos_Comm.hpp>
#include <chrono>
#include <future>
#include <iomanip>
#include <iostream>

namespace TraceCap::driver {

void Console::printLine(const std::string& line) const {
  if (comm_->getRank() == 0) std::cout << line + '\n' << std::flush;
}

void Console::complain(const std::string& message) const {
  if (comm_->getRank() == 0) std::cerr << "TraceCap: " << message << std::endl;
}

double Console::timed(const std::string& activity, const std::function<void()>& work) const {
  using Clock = std::chrono::steady_clock;
  const bool speaks = comm_->getRank() == 0;
  comm_->barrier();
  const auto start = Clock::now();
  const auto seconds = [start] {
    return std::chrono::duration<double>(Clock::now() - start).count();
  };

  // Destroying the promise, also by an exception, ends the thread that `reminder` then waits for.
  std::future<void> reminder;
  std::promise<void> running;
  reminder = std::async(std::launch::async, [=, ended = running.get_future()] {
    for (int wait = 3;
         speaks && ended.wait_for(std::chrono::seconds(wait)) == std::future_status::timeout;
         wait = std::min(2 * wait, 30)) {
      std::cout << detail::text("  still ", activity, " (", std::lround(seconds()), " s)\n")
                << std::flush;
    }
  });
  work();
  comm_->barrier();
  return seconds();
}

std::string rounded(double value, int digits) {
  return detail::text(std::setprecision(digits), value);
}

}  // namespace TraceCap::driver
