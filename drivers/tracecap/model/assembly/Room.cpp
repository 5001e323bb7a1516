#include "model/assembly/Room.hpp"

#include <iomanip>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Memory.hpp"

namespace TraceCap::model {

void requireRoomFor(double unknowns, double entriesPerRow, const Comm& comm) {
  const double perRank = unknowns / comm.getSize();
  detail::require(perRank * entriesPerRow < std::numeric_limits<int>::max(), std::setprecision(3),
                  "the problem has ", unknowns,
                  " unknowns, and a rank can index 2^31 matrix entries.\n",
                  "Use more ranks or a smaller problem.");
  // The least that any solver here was seen to need.
  const double bytes = perRank * (220 + 30 * entriesPerRow);
  const double usable = detail::usableBytes(detail::machineOf(comm)->getSize());
  detail::collectively(comm, [&] {
    detail::require(bytes <= usable, std::setprecision(3), "the problem has ", unknowns,
                    " unknowns, which need over ", bytes / 1e9,
                    " GB of memory per rank, and there are ", usable / 1e9,
                    " GB.\nUse more machines or a smaller problem.");
  });
}

}  // namespace TraceCap::model
