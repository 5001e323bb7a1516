// The sparse kernels, against the same operations on whole matrices.
#include "support/Whole.hpp"

namespace TraceCap::test {
namespace {

using namespace detail;

Sparse randomSparse(int rows, int columns, unsigned seed) {
  Sparse a;
  const Values values = randomValues(rows * columns, seed);
  for (int k = 0; k < rows * columns; ++k) {
    if (std::abs(values[k]) > 0.8) a[{k / columns, k % columns}] = values[k];
  }
  return a;
}

TEST(Sparse, TransposesSumsAndProducts) {
  const Layout square = Layout::even(23);
  for (const Layout& other : {Layout::even(9), Layout::onRank(9, 0)}) {
    const Sparse a = randomSparse(23, 23, 1);
    const Sparse b = randomSparse(23, 23, 2);
    const Sparse c = randomSparse(23, 9, 3);
    const MatrixPtr A = spread(a, square, square);
    const MatrixPtr C = spread(c, square, other);
    EXPECT_TRUE(equals(*transposed(*A), transpose(a)));
    EXPECT_TRUE(equals(*transposed(*C), transpose(c)));
    EXPECT_TRUE(equals(*transposed(*spread({}, square, other)), {}));
    EXPECT_TRUE(equals(*matrixProduct(*A, *C), multiply(a, c)));
    EXPECT_TRUE(equals(*matrixSum(*A, -2, *spread(b, square, square)), plus(a, times(-2, b))));
    EXPECT_TRUE(equals(*matrixSum(*A, 3, *A), times(4, a)));
    EXPECT_TRUE(equals(*A, a)) << "a sum within the graph must copy the values";
  }
}

TEST(Sparse, ASquareMatrixListsItsOwnColumnsFirst) {
  const Layout layout = Layout::even(23);
  const MatrixPtr A = spread({{{0, 22}, 1}, {{5, 5}, 2}, {{22, 3}, 3}}, layout, layout);
  for (const MatrixPtr& matrix : {A, transposed(*A), matrixProduct(*A, *A)}) {
    EXPECT_TRUE(matrix->getColMap()->isLocallyFitted(*layout.map()));
  }
}

TEST(Sparse, RowsAndColumnsAreFoundOnAnyRank) {
  const Layout layout = Layout::even(23);
  const Sparse a = randomSparse(23, 23, 4);
  const MatrixPtr A = spread(a, layout, layout);
  const int rank = Tpetra::getDefaultComm()->getRank();
  Sparse wanted;
  for (const auto& [at, value] : a) {
    if (at.first == 22 || at.first == rank) wanted[at] = value;
  }
  EXPECT_EQ(asSparse(entriesOfRows(*A, {22, rank})), wanted);

  const std::vector<bool> isUsed =
      usedColumns(*spread({{{0, 22}, 1}, {{22, 1}, 1}}, layout, layout));
  for (LO i = 0; i < localSize(*layout.map()); ++i) {
    EXPECT_EQ(isUsed[i], layout.map()->getGlobalElement(i) % 21 == 1);
  }
}

TEST(Sparse, TheDiffusivePartDropsAdvection) {
  const Layout layout = Layout::even(9);
  Sparse central;
  for (int i = 0; i < 8; ++i) central[{i + 1, i}] = -(central[{i, i + 1}] = 3);
  const MatrixPtr A = spread(plus(intervalStiffness(10), central), layout, layout);
  EXPECT_FALSE(isSymmetric(*A));
  EXPECT_TRUE(equals(*diffusivePart(A), intervalStiffness(10)));
}

TEST(Sparse, TheMedianIsThatOfAllRanks) {
  const auto comm = Tpetra::getDefaultComm();
  std::vector<double> mine;
  for (int k = comm->getRank(); k < 11; k += comm->getSize()) {
    mine.push_back(std::pow(10, 20 * k - 90));
  }
  EXPECT_EQ(globalMedian(*comm, mine), 1e10);
}

}  // namespace
}  // namespace TraceCap::test
