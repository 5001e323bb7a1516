#include "sparse/TraceCap_RowProducts.hpp"

namespace TraceCap::detail {

RowProducts::RowProducts(MatrixPtr A) : matrix_(std::move(A)) {
  if (matrix_->getComm()->getSize() == 1) return;
  const MapPtr ghosts = mapOfIds(ghostsOf(*matrix_), matrix_->getComm());
  toGhosts_ = Teuchos::rcp(new Tpetra::Import<LO, GO, Node>(matrix_->getDomainMap(), ghosts));
  ghosts_ = Teuchos::rcp(new Vector(ghosts));
}

const double* RowProducts::ghostValuesOf(const MultiVector& x) const {
  if (toGhosts_.is_null()) return valuesIn(x);
  ghosts_->doImport(x, *toGhosts_, Tpetra::INSERT);
  return valuesIn(*ghosts_);
}

}  // namespace TraceCap::detail
