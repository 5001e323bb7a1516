#include "inverse/multigrid/TraceCap_CoarseLevels.hpp"

#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_Assembly.hpp"

namespace TraceCap::detail {

Op coarseLevelsCycle(const MapPtr& map, std::vector<Entry> entries, const InverseMaker& inverse) {
  constexpr GO rowsPerRank = 10'000;
  const RCP<const Comm> comm = map->getComm();
  const GO rows = globalSize(*map);
  const GO ranks = std::clamp<GO>(rows / rowsPerRank, 1, comm->getSize());
  const GO rank = comm->getRank();
  const MapPtr packed =
      contiguousMap(rank < ranks ? rows * (rank + 1) / ranks - rows * rank / ranks : 0, comm);

  entries = entriesOf(*assemble(packed, packed, std::move(entries)));
  const MapPtr busy = packed->removeEmptyProcesses();
  Op cycle;
  collectively(*comm, mayCommunicate, [&] {
    if (busy.is_null()) return;
    cycle = inverse(false)->build(assemble(busy, busy, std::move(entries)), {});
  });

  const Tpetra::Import<LO, GO, Node> pack(map, packed);
  return linearOperator(map, [=, load = Vector(packed), result = Vector(packed)](
                                 const MultiVector& b, MultiVector& x) mutable {
    load.doImport(b, pack, Tpetra::INSERT);
    if (!busy.is_null()) {
      MultiVector onBusy = viewOn(busy, result);
      cycle->apply(viewOn(busy, load), onBusy);
    }
    x.doExport(result, pack, Tpetra::INSERT);
  });
}

}  // namespace TraceCap::detail
