// Our levels' kernels against Tpetra's, and what a Krylov method needs of the cycle.
#include "inverse/multigrid/TraceCap_Multigrid.hpp"
#include "inverse/multigrid/TraceCap_Smoother.hpp"
#include "inverse/multigrid/TraceCap_Transfer.hpp"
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

TEST(Multigrid, SweepsAndResidualsAreTpetras) {
  for (const double unit : {1e-45, 1.0, 1e45}) {
    const Sparse a = times(unit, bulkMatrix(29, 0.5, 0.3));
    const Layout layout = layoutOf(a);
    const MatrixPtr A = spread(a, layout, layout);
    const Halo halo(*A);
    const Smoother smoother(rowsOf(*A), halo, false);
    Halo::Values x = halo.values();
    x.own.assign(vectorOf(layout.map(), noiseFor(*layout.map())));
    const Vector b = *product(A, vectorOf(layout.map(), noiseFor(*layout.map(), 1))).getVector(0);
    Vector r(layout.map());
    smoother.residual(b.getData().getRawPtr(), x, r.getDataNonConst().getRawPtr());
    r.update(1, productMinus(A, x.own, b), 1);
    EXPECT_LT(r.normInf(), 1e-6 * unit);

    // The solution of A x = b is left alone.
    Halo::Values work = halo.values();
    smoother.smooth(product(A, x.own).getData(0).getRawPtr(), x, work,
                    r.getDataNonConst().getRawPtr());
    r.update(-1, x.own, 1);
    EXPECT_LT(r.normInf(), 1e-6);
  }
}

TEST(Multigrid, TransfersAndTheGalerkinProductAreTpetras) {
  const Sparse a = bulkMatrix(20, 0.9, 0.3);
  const Layout layout = layoutOf(a);
  const MatrixPtr A = spread(a, layout, layout);
  const Halo fine(*A);
  const Aggregates aggregates = aggregate(rowsOf(*A));
  const MapPtr map = contiguousMap(aggregates.count, A->getComm());
  EXPECT_LT(globalSize(*map), 19 * 19 / 3);
  LocalIndices coarse(*map);
  const RowStore P = prolongator(rowsOf(*A), fine, aggregates, 2, coarse);
  const RowStore R = transposeOf(P, fine.ownCount(), coarse.size());
  const RowStore C = galerkinProduct(R, rowsOf(*A), P, *map, coarse);

  const auto inTpetra = [&](const Rows& rows, const MapPtr& range) {
    std::vector<Entry> entries;
    for (LO i = 0; i < localSize(*range); ++i) {
      rows.forEachIn(i, [&](LO J, double value) {
        entries.push_back({range->getGlobalElement(i), coarse.idOf(J), value});
      });
    }
    return assemble(range, map, entries);
  };
  const MatrixPtr p = inTpetra(P, layout.map());
  const MatrixPtr expected = matrixProduct(*transposed(*p), *matrixProduct(*A, *p));
  EXPECT_TRUE(equals(*inTpetra(C, map), asSparse(allGather(*A->getComm(), entriesOf(*expected)))));

  const Halo halo(map, coarse.ghostIds());
  Halo::Values x = halo.values();
  x.own.assign(vectorOf(map, noiseFor(*map)));
  halo.updateGhosts(x);
  const Values Px = valuesOf(product(p, x.own));
  Values sums(Px.size(), NAN);
  SlicedMatrix({fine.ownCount(), P.starts.data(), P.columns.data(), P.values.data()},
               SlicedMatrix::Form::Plain)
      .forEachSum<SlicedMatrix::Form::Plain>(
          x.data, [&](auto at, auto sum) { at.store(sums.data(), sum); });
  for (size_t i = 0; i < Px.size(); ++i) EXPECT_NEAR(sums[i], Px[i], 1e-6);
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
