#include "model/assembly/Parts.hpp"

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Partition.hpp"
#include "model/assembly/Room.hpp"

namespace TraceCap::model {

void requireRoomFor(const Grid& grid, int degree, const Comm& comm) {
  requireRoomFor(std::pow(1.0 * degree * grid.cells + 1, grid.dimension),
                 (grid.dimension == 2 ? 7 : 15) * degree, comm);
}

std::shared_ptr<Mesh> gridBulk(const Grid& grid, int degree, const Comm& comm) {
  requireRoomFor(grid, degree, comm);
  std::shared_ptr<Mesh> part;
  detail::collectively(
      comm, [&] { part = std::make_shared<Mesh>(gridPart(grid, comm.getRank(), comm.getSize())); });
  return part;
}

std::shared_ptr<Mesh> partitioned(Mesh bulk, int degree, const RCP<const Comm>& comm) {
  requireRoomFor(static_cast<double>(bulk.points.size()) * std::pow(degree, bulk.dimension),
                 (bulk.dimension == 2 ? 7 : 15) * degree, *comm);
  bulk.owners = partition(bulk.points, comm);
  return std::make_shared<Mesh>(partOf(std::move(bulk), comm->getRank()));
}

void spread(Mesh& interface, const Comm& comm) {
  interface.owners = evenRuns(interface.points.size(), comm.getSize());
}

}  // namespace TraceCap::model
