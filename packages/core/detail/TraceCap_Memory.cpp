#include "detail/TraceCap_Memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <iomanip>

#include "detail/TraceCap_Collective.hpp"

namespace TraceCap::detail {

double usableBytes(int processes) {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                 static_cast<double>(sysconf(_SC_PAGESIZE)) / processes;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
  }
  return bytes;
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
