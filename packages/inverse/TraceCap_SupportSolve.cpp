#include "inverse/TraceCap_SupportSolve.hpp"

#include "sparse/TraceCap_Renumbering.hpp"

#include <Teuchos_LAPACK.hpp>

namespace TraceCap::detail {

MatrixPtr solveOnSupports(const Matrix& M, const Matrix& Bt) {
  const MatrixPtr near = localPart(M, *Bt.getColMap());
  const auto m = near->getLocalMatrixHost();
  const auto b = Bt.getLocalMatrixHost();
  const Teuchos::LAPACK<int, double> lapack;
  RowBuilder result(b.numRows(), b.nnz());
  std::vector<int> positionOf(m.numRows(), -1);
  std::vector<double> block;
  std::vector<double> c;
  std::vector<int> pivots;
  for (LO j = 0; j < b.numRows(); ++j, result.endRow()) {
    const auto row = b.rowConst(j);
    const int n = row.length;
    if (n == 0) continue;
    block.assign(static_cast<size_t>(n) * n, 0);
    c.resize(n);
    pivots.resize(n);
    for (int k = 0; k < n; ++k) positionOf[row.colidx(k)] = k;
    for (int k = 0; k < n; ++k) {
      c[k] = row.value(k);
      const auto entries = m.rowConst(row.colidx(k));
      for (LO e = 0; e < entries.length; ++e) {
        if (const int l = positionOf[entries.colidx(e)]; l >= 0) {
          block[k + n * l] = entries.value(e);
        }
      }
    }
    int singularAt = 0;
    lapack.GESV(n, 1, block.data(), n, pivots.data(), c.data(), n, &singularAt);
    double largest = 0;
    for (const double value : c) largest = std::max(largest, std::abs(value));
    for (int k = 0; k < n; ++k) {
      positionOf[row.colidx(k)] = -1;
      if (singularAt == 0 && std::abs(c[k]) > 1e-13 * largest) result.add(row.colidx(k), c[k]);
    }
  }
  return result.finish(Bt.getRowMap(), Bt.getColMap(), Bt.getDomainMap());
}

}  // namespace TraceCap::detail
