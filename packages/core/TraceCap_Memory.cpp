#include "core/TraceCap_Memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <memory>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

/// Containers and batch systems limit a job's control group, or one above it.
double controlGroupBytes() {
  double bytes = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool isVersion1 = line.find(":memory:") != std::string::npos;
    if (!isVersion1 && line.rfind("0::", 0) != 0) continue;
    const std::string group = line.substr(line.find(':', line.find(':') + 1) + 1) + '/';
    for (size_t end = group.find('/'); end != std::string::npos; end = group.find('/', end + 1)) {
      std::ifstream file(text("/sys/fs/cgroup", isVersion1 ? "/memory" : "", group.substr(0, end),
                              isVersion1 ? "/memory.limit_in_bytes" : "/memory.max"));
      if (double limit = 0; file >> limit) bytes = std::min(bytes, limit);
    }
  }
  return bytes;
}

}  // namespace

double usableBytes(int processes) {
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  double bytes = std::min(installed, controlGroupBytes()) / processes;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
  }
  return bytes;
}

void preferHugePages([[maybe_unused]] void* first, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t hugePage = size_t{2} << 20U;
  if (std::align(hugePage, hugePage, first, bytes) != nullptr) {
    madvise(first, bytes / hugePage * hugePage, MADV_HUGEPAGE);
  }
#endif
}

void requireMemoryOnRoot(const Comm& comm, double bytes, const std::string& what,
                         const std::string& remedy) {
  onRoot(comm, [&] {
    const double spare = spareBytes();
    require(bytes <= spare, std::setprecision(3), what, " needs ", bytes / 1e9,
            " GB of memory on one rank, and only ", spare / 1e9, " GB can be spared.\n", remedy);
  });
}

}  // namespace TraceCap::detail
