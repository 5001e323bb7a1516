#include "methods/embedded/TraceCap_Border.hpp"

#include <Teuchos_LAPACK.hpp>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {

Op withDenseRows(const Anatomy& a, const Op& P) {
  struct DenseRow {
    GO id;
    int field;
    double scaling;
  };
  const MapPtr map = a.matrix->getRowMap();
  std::vector<DenseRow> border;
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (a.isDense[i] != 0) border.push_back({map->getGlobalElement(i), a.fieldOf(i), a.scaling[i]});
  }
  border = allGather(a.comm(), border);
  const auto m = static_cast<int>(border.size());
  if (m == 0) return P;

  // Each rank holds its share of the whole rows. With -1 in its own row, w gives y and e too.
  MultiVector d(map, m);
  MultiVector w(map, m);
  for (int k = 0; k < m; ++k) {
    Vector unit(map);
    if (map->isNodeGlobalElement(border[k].id)) unit.replaceGlobalValue(border[k].id, 1);
    a.matrix->apply(unit, *d.getVectorNonConst(k), Teuchos::TRANS, border[k].scaling);
    P->apply(product(a.matrix, unit), *w.getVectorNonConst(k));
    w.getVectorNonConst(k)->update(-1, unit, 1);
  }
  const auto rowsTimes = [=](const MultiVector& x) {
    std::vector<double> products(m);
    for (int k = 0; k < m; ++k) products[k] = d.getVector(k)->dot(*x.getVector(0));
    return products;
  };

  const Teuchos::LAPACK<int, double> lapack;
  Dense schur(m, m);
  for (int k = 0; k < m; ++k) std::copy_n(rowsTimes(*w.getVector(k)).begin(), m, schur[k]);
  const Dense given = schur;
  std::vector<int> pivots(m);
  int info = 0;
  lapack.GETRF(m, m, schur.values(), m, pivots.data(), &info);
  for (int k = 0; k < m; ++k) {
    double size = 0;
    for (int l = 0; l < m; ++l) size = std::max(size, std::abs(given(l, k)));
    require(std::abs(schur(k, k)) > zeroToRounding * size, "the dense rows of field ",
            border[k].field, " depend on each other, or on other constraints.\nRemove those that ",
            "say nothing new.");
  }

  return linearOperator(map, [=](const MultiVector& r, MultiVector& x) {
    P->apply(r, x);
    std::vector<double> s(m);
    for (int k = 0; k < m; ++k) {
      const LO i = map->getLocalElement(border[k].id);
      if (i >= 0) s[k] = border[k].scaling * r.getData(0)[i];
    }
    s = globalSums(*map->getComm(), s);
    std::vector<double> y = rowsTimes(x);
    for (int k = 0; k < m; ++k) y[k] -= s[k];
    int status = 0;
    lapack.GETRS('N', m, 1, schur.values(), m, pivots.data(), y.data(), m, &status);
    for (int k = 0; k < m; ++k) x.update(-y[k], *w.getVector(k), 1);
  });
}

}  // namespace TraceCap::detail
