#include "sparse/TraceCap_Sparse.hpp"

#include <TpetraExt_MatrixMatrix.hpp>
#include <TpetraExt_TripleMatrixMultiply.hpp>
#include <Tpetra_RowMatrixTransposer.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Memory.hpp"
#include "sparse/TraceCap_Joining.hpp"
#include "sparse/TraceCap_Pieces.hpp"
#include "sparse/TraceCap_Renumbering.hpp"

namespace TraceCap::detail {
namespace {

/// B added into a copy of A's values, or null if B has an entry outside A's graph. On a bulk matrix
/// this takes half the time of Tpetra's sum, and no second graph.
MatrixPtr sumWithinGraph(const Matrix& A, double factor, const Matrix& B) {
  auto local = A.getLocalMatrixHost();
  const std::vector<GO> columnIds = idsOf(*B.getColMap());
  const Map& columnMap = *A.getColMap();
  std::vector<std::pair<size_t, double>> updates;
  bool fits = true;
  forEachEntry(B, [&](LO i, LO j, double value) {
    if (!fits) return;
    const LO* first = local.graph.entries.data() + local.graph.row_map(i);
    const LO* last = local.graph.entries.data() + local.graph.row_map(i + 1);
    const LO* found = std::find(first, last, columnMap.getLocalElement(columnIds[j]));
    fits = fits && found != last;
    updates.emplace_back(found - local.graph.entries.data(), factor * value);
  });
  if (!onAllRanks(*A.getComm(), fits)) return Teuchos::null;

  const Matrix::local_matrix_device_type::values_type values(
      Kokkos::view_alloc("values", Kokkos::WithoutInitializing), local.values.extent(0));
  const auto host = Kokkos::create_mirror_view(values);
  preferHugePages(host.data(), host.size() * sizeof(double));
  const Rows rows = rowsOf(A);
  forEachShare(rows.count, [rows, to = host.data()](Range share) {
    std::copy(rows.values + rows.starts[share.first], rows.values + rows.starts[share.last],
              to + rows.starts[share.first]);
  });
  for (const auto& [position, value] : updates) host(position) += value;
  Kokkos::deep_copy(values, host);
  local = {};  // Tpetra is about to view the graph on the device.
  const auto sum = Teuchos::rcp(new Matrix(A.getCrsGraph(), values));
  if (!sum->isFillComplete()) sum->fillComplete(A.getDomainMap(), A.getRangeMap());
  return sum;
}

}  // namespace

MatrixPtr transposed(const Matrix& matrix) {
  const MatrixPtr result =
      Tpetra::RowMatrixTransposer<double, LO, GO, Node>(Teuchos::rcpFromRef(matrix))
          .createTranspose();
  return onMaps(result, matrix.getDomainMap(), matrix.getRangeMap());
}

MatrixPtr scaled(const MatrixPtr& matrix, double factor) {
  const MatrixPtr plain = onMaps(matrix, matrix->getRangeMap(), matrix->getDomainMap());
  return transformed(*plain, [factor](LO, LO, double value) { return factor * value; });
}

MatrixPtr matrixProduct(const Matrix& A, const Matrix& B) {
  Matrix product(A.getRowMap(), 0);
  Tpetra::MatrixMatrix::Multiply(A, false, B, false, product);
  return renumbered(product, Renumbering::identity(A.getRangeMap()),
                    Renumbering::identity(B.getDomainMap()));
}

MatrixPtr matrixProductPlus(const Matrix& A, const Matrix& B, const MatrixPtr& C) {
  const MapPtr map = C->getRowMap();
  const auto product = Teuchos::rcp(new Matrix(map, 0));
  Tpetra::MatrixMatrix::Multiply(A, false, B, false, *product);
  return joined(map, map,
                Strip{localSize(*map),
                      {{product, idsOf(*product->getColMap())}, {C, idsOf(*C->getColMap())}}});
}

MatrixPtr galerkinProduct(const Matrix& A, const Matrix& P) {
  std::vector<bool> hasEntries(localSize(*P.getRowMap()));
  forEachEntry(P, [&](LO i, LO, double) { hasEntries[i] = true; });
  const Renumbering rows = Renumbering::select(P.getRowMap(), hasEntries);
  const Renumbering columns = Renumbering::select(P.getDomainMap(), usedColumns(P));
  const MatrixPtr p = renumbered(P, rows, columns);
  const MatrixPtr a = renumbered(A, rows, rows);
  if (a->getGlobalNumEntries() == 0) return assemble(P.getDomainMap(), P.getDomainMap(), {});
  const Renumbering back = columns.undone();
  Matrix product(columns.to, 0);
  Tpetra::TripleMatrixMultiply::MultiplyRAP(*p, true, *a, false, *p, false, product);
  return renumbered(product, back, back);
}

MatrixPtr matrixSum(const Matrix& A, double factor, const Matrix& B) {
  if (auto sum = sumWithinGraph(A, factor, B); !sum.is_null()) return sum;
  const MapPtr map = A.getRowMap();
  return onMaps(Tpetra::MatrixMatrix::add(1.0, false, A, factor, false, B, map, map), map, map);
}

double asymmetry(const Matrix& matrix) {
  const Vector x = vectorOf(matrix.getDomainMap(), noiseFor(*matrix.getDomainMap()));
  Vector y(matrix.getRangeMap());
  matrix.apply(x, y);
  const double size = y.norm2();
  matrix.apply(x, y, Teuchos::TRANS, -1, 1);
  return size > 0 ? y.norm2() / size : 0;
}

MatrixPtr diffusivePart(const MatrixPtr& A) {
  if (asymmetry(*A) < 1e-10) return A;  // Less than rounding in a file would still spoil a pencil.
  const MatrixPtr symmetric = scaled(matrixSum(*A, 1, *transposed(*A)), 0.5);
  std::vector<double> change = rowSumsOf(*symmetric);
  const std::vector<double> sums = rowSumsOf(*A);
  const std::vector<double> diagonal = diagonalOf(*A);
  for (size_t i = 0; i < change.size(); ++i) {
    // Advection leaves the row's sum alone, or in conservative form the column's.
    const double least = std::min(std::abs(sums[i]), std::abs(2 * change[i] - sums[i]));
    const bool rests = least <= 2 * zeroToRounding * std::abs(diagonal[i]);
    change[i] = rests || change[i] < 0 ? -change[i] : 0;
  }
  return matrixSum(*symmetric, 1, *diagonalMatrix(A->getRowMap(), change));
}

}  // namespace TraceCap::detail
