#include "core/TraceCap_Memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <Teuchos_DefaultMpiComm.hpp>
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

double machineBytes() {
  return std::min(controlGroupBytes(), static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                           static_cast<double>(sysconf(_SC_PAGESIZE)));
}

double limitOn(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  const bool isSet = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return isSet ? static_cast<double>(limit.rlim_cur) : HUGE_VAL;
}

/// From a line such as "VmRSS: 1024 kB".
double bytesListed(const char* path, const std::string& key, double otherwise) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.rfind(key, 0) == 0) return 1024 * std::stod(line.substr(key.size()));
  }
  return otherwise;
}

}  // namespace

double usableBytes(int processes) {
  return std::min({machineBytes() / processes, limitOn(RLIMIT_AS), limitOn(RLIMIT_DATA)});
}

RCP<const Comm> machineOf(const Comm& comm) {
  if (comm.getSize() == 1) return comm.duplicate();
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(Teuchos::getRawMpiComm(comm), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL,
                      &machine);
  return Teuchos::rcp(
      new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(machine, Teuchos::details::safeCommFree)));
}

void requireFreeMemory(const Comm& comm, double bytes, const std::string& what) {
  constexpr double trifle = 1e7;
  // OpenBLAS maps buffers of this size, and hangs if it cannot.
  constexpr double blasBuffers = 1.5e8;
  if (globalMax(comm, bytes) < trifle) return;
  const auto own = [](const char* key) { return bytesListed("/proc/self/status", key, 0); };
  const std::vector<double> sums = globalSums(*machineOf(comm), {bytes, own("VmRSS:")});
  const double onMachine = 0.9 * std::min(machineBytes() - sums[1],
                                          bytesListed("/proc/meminfo", "MemAvailable:", HUGE_VAL));
  const double inProcess =
      std::min(limitOn(RLIMIT_AS) - own("VmSize:"), limitOn(RLIMIT_DATA) - own("VmData:")) -
      blasBuffers;
  collectively(comm, [&] {
    for (const auto& [needed, free] :
         {std::pair(sums[0], onMachine), std::pair(bytes, inProcess)}) {
      require(needed <= free, std::setprecision(2), what, " needs ", needed / 1e9,
              " GB of memory, and ", std::max(free, 0.0) / 1e9, " GB are free.\n", moreMemory);
    }
  });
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
