#pragma once

#include <string>

#include "core/TraceCap_Types.hpp"

namespace TraceCap::detail {

/// This process's share of the machine's or the job's memory, or its own limit if that is lower.
double usableBytes(int processes = 1);

/// Those ranks that share this one's memory. Collective.
RCP<const Comm> machineOf(const Comm& comm);

/// What one dense structure may take of them.
inline double spareBytes() { return 0.75 * usableBytes(); }

/// For a large array that is not yet written: faulting small pages in takes a third of a setup.
void preferHugePages(void* first, size_t bytes);

/// Refuses `what`, on all ranks, if rank 0 cannot hold that many bytes.
void requireMemoryOnRoot(const Comm& comm, double bytes, const std::string& what,
                         const std::string& remedy);

/// Refuses `what`, on all ranks, unless each can take that many bytes more than it has.
void requireFreeMemory(const Comm& comm, double bytes, const std::string& what);
inline constexpr const char* moreMemory =
    "Allow the job more memory, or spread it over more machines.";

}  // namespace TraceCap::detail
