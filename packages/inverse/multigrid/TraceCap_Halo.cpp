#include "inverse/multigrid/TraceCap_Halo.hpp"

#include "inverse/multigrid/TraceCap_SlicedMatrix.hpp"

namespace TraceCap::detail {

Rows rowsOf(const Matrix& A) {
  const auto local = A.getLocalMatrixHost();
  return {static_cast<LO>(local.numRows()), local.graph.row_map.data(), local.graph.entries.data(),
          local.values.data()};
}

std::vector<GO> ghostsOf(const Matrix& A) {
  std::vector<GO> ids;
  for (LO j = localSize(*A.getRowMap()); j < localSize(*A.getColMap()); ++j) {
    ids.push_back(A.getColMap()->getGlobalElement(j));
  }
  return ids;
}

Halo::Halo(MapPtr map, std::vector<GO> ghostIds)
    : map_(std::move(map)),
      ownCount_(localSize(*map_)),
      firstId_(map_->getMinGlobalIndex()),
      ghostIds_(std::move(ghostIds)),
      import_(map_, mapOfIds(ghostIds_, map_->getComm())),
      isAlone_(map_->getComm()->getSize() == 1) {}

Halo::Values Halo::values() const {
  Vector all(contiguousMap(size() + SlicedMatrix::lanes, map_->getComm()));
  return {all.getDataNonConst().getRawPtr(), Vector(all, map_, 0),
          Vector(all, import_.getTargetMap(), ownCount_)};
}

void Halo::updateGhosts(Values& x) const {
  if (!isAlone_) x.ghosts.doImport(x.own, import_, Tpetra::INSERT);
}

void Halo::addGhostsToOwners(Values& x) const {
  if (!isAlone_) x.own.doExport(x.ghosts, import_, Tpetra::ADD);
}

}  // namespace TraceCap::detail
