// Our levels' kernels against Tpetra's, and what a Krylov method needs of the cycle.
#include "inverse/TraceCap_Leeway.hpp"
#include "inverse/multigrid/TraceCap_Galerkin.hpp"
#include "inverse/multigrid/TraceCap_Multigrid.hpp"
#include "inverse/multigrid/TraceCap_Smoother.hpp"
#include "support/Whole.hpp"

namespace TraceCap::test {
namespace {

using namespace detail;

/// The lattice's bulk with random conductances, which keep the row sums.
Sparse bulkMatrix(int cells, double variation = 0.5, double drift = 0) {
  Sparse a = Lattice{cells}.system().blocks.at({0, 0});
  const Values noise = randomValues(a.size(), 1);
  auto next = noise.begin();
  for (const auto& [at, value] : Sparse(a)) {
    const auto [i, j] = at;
    if (i >= j) continue;
    const double change = variation * *next++;
    for (const auto& [row, column, more] :
         {std::tuple(i, j, change), std::tuple(j, i, change + drift)}) {
      a[{row, column}] -= more;
      a[{row, row}] += more;
    }
  }
  return a;
}

Layout layoutOf(const Sparse& a) { return Layout::even(a.rbegin()->first.first + 1); }

Array<double> padded(const Halo& halo, const MultiVector& x) {
  Array<double> values = paddedArray<double>(halo.size());
  std::copy_n(valuesIn(x), halo.ownCount(), values.data());
  return values;
}

TEST(Multigrid, SweepsAndResidualsAreTpetras) {
  const Sparse a = bulkMatrix(90, 0.5, 0.3);
  const Layout layout = layoutOf(a);
  const MatrixPtr A = spread(a, layout, layout);
  const Halo halo(*A);
  const SlicedMatrix sliced(rowsOf(*A), 1);
  const Smoother smoother(sliced, halo, std::nullopt);
  const Vector x = vectorOf(layout.map(), noiseFor(*layout.map()));
  const MultiVector b = product(A, vectorOf(layout.map(), noiseFor(*layout.map(), 1)));
  LevelVectors<double> v{padded(halo, b), padded(halo, x), padded(halo, x)};
  smoother.pipeline().run({smoother.residual(v)});
  const Values excess = valuesOf(productMinus(A, x, b));
  for (size_t i = 0; i < excess.size(); ++i) ASSERT_NEAR(v.work[i], -excess[i], 2e-6);

  // The solution of A x = b is left alone.
  v.b = padded(halo, product(A, x));
  smoother.smooth({}, v, {});
  for (size_t i = 0; i < excess.size(); ++i) ASSERT_NEAR(v.x[i], valuesIn(x)[i], 1e-6);
}

TEST(Multigrid, TheGalerkinProductIsTpetras) {
  for (const double drift : {0.0, 0.3}) {
    const Sparse a = bulkMatrix(20, 0.9, drift);
    const Layout layout = layoutOf(a);
    const MatrixPtr A = spread(a, layout, layout);
    const Halo fine(*A);
    const SlicedMatrix sliced(rowsOf(*A), 1);
    const Array<float> scales = strengthScales(sliced, fine.size());
    Aggregates aggregates = aggregate(sliced, scales);
    const MapPtr map = contiguousMap(aggregates.count, A->getComm());
    EXPECT_LT(globalSize(*map), 19 * 19 / 3);
    LocalIndices coarse(*map);
    const Prolongator P(sliced, scales, fine, aggregates, 0.8, coarse);
    const Restriction R(P, fine.ownCount(), coarse.size());
    std::vector<Entry> weights;
    for (LO I = 0; I < R.rowCount(); ++I) {
      R.view().forEachIn(I, [&](LO i, Word weight) {
        weights.push_back({fine.idOf(i), coarse.idOf(I), 1.0 * weight / Packed::whole});
      });
    }
    const MatrixPtr p = assemble(layout.map(), map, weights);

    const RowStore C = galerkinProduct(R, sliced, P, drift == 0, fine, *map, coarse);
    std::vector<Entry> difference =
        entriesOf(*matrixProduct(*transposed(*p), *matrixProduct(*A, *p)));
    for (LO I = 0; I < C.count; ++I) {
      Rows(C).forEachIn(I, [&](LO J, double c) {
        difference.push_back({coarse.idOf(I), coarse.idOf(J), -c});
      });
    }
    for (const Entry& entry : entriesOf(*assemble(map, map, difference))) {
      EXPECT_NEAR(entry.value, 0, 1e-5);
    }
  }
}

/// By how much each of ten steps x += V (b - A x) reduces the error, at the end.
double contraction(const MatrixPtr& A, const Op& V) {
  Vector error = vectorOf(A->getRowMap(), noiseFor(*A->getRowMap()));
  for (int step = 0; step < 10; ++step) {
    error.scale(1 / error.norm2());
    error.update(-1, product(V, product(A, error)), 1);
  }
  return error.norm2();
}

/// Two components on the lattice, which a node's block couples.
Sparse twoComponents(const Sparse& scalar) {
  Sparse a;
  for (const auto& [at, value] : scalar) {
    for (int e = 0; e < 4; ++e) {
      a[{2 * at.first + e / 2, 2 * at.second + e % 2}] = (e == 0 ? 1 : e == 3 ? 1e4 : 50) * value;
    }
  }
  return a;
}

TEST(Multigrid, BlocksGiveASymmetricCycleThatContractsAndRefreshes) {
  const Hints hints{{}, {}, 2};
  for (const Layout& layout : {Layout::onRank(2 * 51 * 51, 0), Layout::even(2 * 51 * 51)}) {
    if (!onAllRanks(*layout.map()->getComm(), localSize(*layout.map()) % 2 == 0)) continue;
    const auto inverse = multigrid({}, 30)(true);
    const MatrixPtr A = spread(twoComponents(bulkMatrix(50, 0.3)), layout, layout);
    const Op V = inverse->build(A, hints);
    EXPECT_LT(contraction(A, V), 0.6);
    const Vector x = vectorOf(layout.map(), noiseFor(*layout.map(), 1));
    const Vector y = vectorOf(layout.map(), noiseFor(*layout.map(), 2));
    EXPECT_NEAR(product(V, x).getVector(0)->dot(y) / product(V, y).getVector(0)->dot(x), 1, 1e-4);
    const MatrixPtr next = spread(twoComponents(times(3, bulkMatrix(50, 0.4))), layout, layout);
    EXPECT_LT(contraction(next, inverse->refresh(next, hints)), 0.6);
  }
}

TEST(Multigrid, WithLeewayItIteratesInFloatsWhateverTheUnits) {
  for (const double unit : {1e-45, 1.0, 1e45}) {
    const Sparse a = times(unit, bulkMatrix(50));
    const Layout layout = layoutOf(a);
    const MatrixPtr A = spread(a, layout, layout);
    const Op V = multigrid({}, 30)(false)->build(A, {});
    const Vector x = vectorOf(layout.map(), noiseFor(*layout.map()));
    const Leeway::Goal goal{1e-5, 100, false, [](int, double) {}};
    Leeway leeway(&goal);
    EXPECT_GT(sizeOf(productMinus(V, product(A, x), x)), 1e-2);
    EXPECT_EQ(leeway.iterations, 0);
    EXPECT_LT(sizeOf(productMinus(freeToIterate(V), product(A, x), x)), 3e-4);
    EXPECT_LE(leeway.iterations, 7);
  }
}

TEST(Multigrid, TheCycleIsLinearAndSymmetricForAnyColumns) {
  const Sparse a = bulkMatrix(50);
  const Layout layout = layoutOf(a);
  const Op V = multigrid({}, 30)(false)->build(spread(a, layout, layout), {});
  const Values x = randomValues(layout.ids().size(), 1);
  const Values y = randomValues(x.size(), 2);
  Values mixed;
  for (size_t i = 0; i < x.size(); ++i) mixed.push_back(x[i] + 1e-6 * y[i]);
  const RCP<MultiVector> b = layout.distribute({x, y, mixed});
  MultiVector Vb = product(V, *b);
  EXPECT_NEAR(b->getVector(0)->dot(*Vb.getVector(1)) / b->getVector(1)->dot(*Vb.getVector(0)), 1,
              1e-9);
  Vb.getVectorNonConst(2)->update(-1, product(V, *b->getVector(0)), -1e-6, *Vb.getVector(1), 1);
  EXPECT_LT(Vb.getVector(2)->norm2(), 1e-12 * Vb.getVector(0)->norm2());
}

TEST(Multigrid, TheCycleContractsOnEveryKindOfMatrix) {
  Sparse massive = bulkMatrix(50);
  Sparse penalized = massive;
  for (int i = 0; i < 51 * 51; ++i) massive[{i, i}] += 1e4;
  penalized[{700, 700}] = 1e30;
  const std::vector<Sparse> kinds{bulkMatrix(50),
                                  bulkMatrix(50, 0.3, 0.2),
                                  times(1e-22, bulkMatrix(50)),
                                  times(-1, bulkMatrix(50)),
                                  massive,
                                  times(1e-40, penalized)};
  for (const Layout& layout : {Layout::even(51 * 51), Layout::onRank(51 * 51, 0)}) {
    for (const Sparse& a : kinds) {
      const MatrixPtr A = spread(a, layout, layout);
      EXPECT_LT(contraction(A, multigrid({}, 100)(false)->build(A, {})), 0.45) << &a - kinds.data();
    }
  }
}

TEST(Multigrid, ARefreshTakesTheNewValues) {
  const Layout layout = Layout::even(51 * 51);
  const auto inverse = multigrid({}, 30)(true);
  inverse->build(spread(bulkMatrix(50, 0.3), layout, layout), {});
  const MatrixPtr A = spread(times(3, bulkMatrix(50, 0.4)), layout, layout);
  EXPECT_LT(contraction(A, inverse->refresh(A, {})), 0.45);
}

}  // namespace
}  // namespace TraceCap::test
