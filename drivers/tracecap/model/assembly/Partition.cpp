#include "model/assembly/Partition.hpp"

#include <Zoltan2_BasicVectorAdapter.hpp>
#include <Zoltan2_PartitioningProblem.hpp>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::model {

std::vector<int> evenRuns(size_t count, int ranks) {
  std::vector<int> owners(count);
  for (size_t i = 0; i < count; ++i) owners[i] = static_cast<int>(i * ranks / count);
  return owners;
}

std::vector<int> partition(const std::vector<Point>& points, const RCP<const Comm>& comm) {
  std::vector<int> owners = evenRuns(points.size(), comm->getSize());
  if (comm->getSize() == 1 || points.size() < 4 * static_cast<size_t>(comm->getSize())) {
    return owners;
  }

  const auto [first, last] = std::equal_range(owners.begin(), owners.end(), comm->getRank());
  std::vector<GO> ids(last - first);
  std::iota(ids.begin(), ids.end(), first - owners.begin());
  const double* x = points[ids.front()].data();
  const Box box = boundsOf(points);
  const double* z = box.high[2] > box.low[2] ? x + 2 : nullptr;

  using Adapter = Zoltan2::BasicVectorAdapter<Zoltan2::BasicUserTypes<double, LO, GO>>;
  Adapter adapter(static_cast<LO>(ids.size()), ids.data(), x, x + 1, z, 3, 3, 3);
  Teuchos::ParameterList settings;
  settings.set("algorithm", "multijagged");
  Zoltan2::PartitioningProblem<Adapter> problem(&adapter, &settings, comm);
  problem.solve();
  const auto* parts = problem.getSolution().getPartListView();
  return detail::allGather(*comm, std::vector<int>(parts, parts + ids.size()));
}

}  // namespace TraceCap::model
