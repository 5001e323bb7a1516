#include "sparse/TraceCap_Selection.hpp"

namespace TraceCap::detail {

Selection::Selection(const Matrix& A, std::vector<bool> chosen)
    : isChosen(std::move(chosen)), ids(isChosen.size(), -1) {
  for (LO i = 0; i < static_cast<LO>(isChosen.size()); ++i) {
    if (isChosen[i]) rows.push_back(i);
  }
  map = contiguousMap(rows.size(), A.getComm());
  GO next = map->getMinGlobalIndex();
  for (const LO i : rows) ids[i] = next++;
  ids = withGhosts(A, std::move(ids));
}

Selection Selection::inPlace(const Matrix& A, const std::vector<bool>& chosen) {
  Selection some(A, chosen);
  some.map = A.getDomainMap();
  const std::vector<GO> all = idsOf(*A.getColMap());
  for (size_t j = 0; j < all.size(); ++j) some.ids[j] = some.ids[j] < 0 ? -1 : all[j];
  return some;
}

MatrixPtr blockOf(const MatrixPtr& A, const Selection& rows, const Selection& columns,
                  std::vector<double> rowFactors, std::vector<double> columnFactors) {
  Strip strip{localSize(*A->getRowMap()), {}, rows.isChosen};
  strip.terms.push_back({A, columns.ids, std::move(rowFactors), std::move(columnFactors)});
  return joined(rows.map, columns.map, strip);
}

}  // namespace TraceCap::detail
