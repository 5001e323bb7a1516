#include "core/TraceCap_Threads.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

#include <cstdint>
#include <cstdlib>
#include <exception>

namespace TraceCap::detail {

int threadCount() {
#ifdef _OPENMP
  const char* asked = std::getenv("OMP_NUM_THREADS");
  if (asked != nullptr && std::atoi(asked) > 0 && omp_in_parallel() == 0)
    return omp_get_max_threads();
#endif
  return 1;
}

void shareAmongThreads(LO count, LO fewest, const std::function<void(Range)>& work) {
  const int threads = count < 2 * fewest ? 1 : std::min(threadCount(), count / fewest);
  if (threads == 1) return work({0, count});
  std::vector<std::exception_ptr> thrown(threads);
  const auto startOf = [&](std::int64_t share) { return static_cast<LO>(share * count / threads); };
#pragma omp parallel for num_threads(threads) schedule(static, 1)
  for (int share = 0; share < threads; ++share) {
    try {
      work({startOf(share), startOf(share + 1)});
    } catch (...) {
      thrown[share] = std::current_exception();
    }
  }
  for (const std::exception_ptr& exception : thrown) {
    if (exception) std::rethrow_exception(exception);
  }
}

}  // namespace TraceCap::detail
