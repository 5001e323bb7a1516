#include "support/Distributed.hpp"

namespace TraceCap::test {
namespace {

using testing::HasSubstr;

Pencil intervalPencil(int cells, const Layout& layout, const FractionalOptions& options) {
  return {distribute(intervalStiffness(cells), layout, layout),
          distribute(intervalMass(cells), layout, layout), options};
}

/// sin(k pi x) is an eigenvector of both interval matrices.
Values sineMode(int cells, int k) {
  Values mode;
  for (int i = 1; i < cells; ++i) mode.push_back(std::sin(k * M_PI * i / cells));
  return mode;
}

double exactEigenvalue(int cells, int k) {
  const double c = std::cos(k * M_PI / cells);
  return 6.0 * cells * cells * (1 - c) / (2 + c);
}

double dotOf(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// The two sizes lie on either side of the switch from Anasazi to LAPACK's divide and conquer.
TEST(Pencil, WholePowersAreTheMatricesThemselves) {
  for (const int n : {40, 300}) {
    const Layout layout = Layout::scrambled(n - 1, 1);
    const Pencil pencil = intervalPencil(n, layout, {FractionalMethod::Eigenpairs});
    const Values x = randomValues(n - 1, 2);
    const Values Mx = multiply(intervalMass(n), x, n - 1);
    EXPECT_LT(distance(layout.apply(pencil.norm(0), x), Mx), 1e-11);
    EXPECT_LT(distance(layout.apply(pencil.norm(1), x), multiply(intervalStiffness(n), x, n - 1)),
              1e-11);
    EXPECT_LT(distance(layout.apply(pencil.norm(-1), x),
                       multiply(intervalMass(n), solveDense(intervalStiffness(n), Mx), n - 1)),
              1e-9);
    EXPECT_LT(
        distance(layout.apply(pencil.inverseNorm({{1, 0.5}}), layout.apply(pencil.norm(0.5), x)),
                 x),
        1e-10);
  }
}

TEST(Pencil, EigenvaluesHaveTheirClosedForm) {
  for (const int n : {2, 3, 40, 300}) {
    const Values values =
        intervalPencil(n, Layout::even(n - 1), {FractionalMethod::Eigenpairs}).eigenvalues();
    ASSERT_EQ(values.size(), n - 1);
    for (int k = 1; k < n; ++k) EXPECT_NEAR(values[k - 1] / exactEigenvalue(n, k), 1, 1e-9);
  }
}

TEST(Pencil, LumpedEigenpairsHaveTheirClosedFormInAnyNumbering) {
  // With free ends and a reaction of 1 the lumped eigenvectors are cos(k pi x).
  const int n = 50;
  Sparse A;
  Sparse M;
  for (int e = 0; e < n; ++e) {
    for (const auto& [i, j] : {std::pair(e, e + 1), std::pair(e + 1, e)}) {
      A[{i, i}] += n + 0.5 / n;
      A[{i, j}] -= n;
      M[{i, i}] += 1.0 / 3 / n;
      M[{i, j}] += 1.0 / 6 / n;
    }
  }
  const Layout layout = Layout::scrambled(n + 1, 3);
  testing::internal::CaptureStderr();
  const Pencil pencil(distribute(A, layout, layout), distribute(M, layout, layout),
                      {FractionalMethod::LumpedEigenpairs});
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  const Values values = pencil.eigenvalues();
  for (int k = 0; k <= n; ++k) {
    EXPECT_NEAR(values[k], 1 + 2.0 * n * n * (1 - std::cos(k * M_PI / n)), 1e-8);
  }
  const Values x = randomValues(n + 1, 4);
  EXPECT_LT(distance(layout.apply(pencil.norm(1), x), multiply(A, x, n + 1)), 1e-11);
}

// Each short cell carries a mode of its own with the same eigenvalue, on which DSTEGR gives up.
TEST(Pencil, LumpedEigenpairsSurviveClusteredEigenvalues) {
  const int n = 17 * 64 + 15;
  Sparse A;
  Sparse M;
  for (int e = 0; e <= n; ++e) {
    const double h = e % 17 == 16 ? 0.01 : 1;
    for (const int i : {e - 1, e}) {
      if (i < 0 || i == n) continue;
      A[{i, i}] += 1 / h;
      M[{i, i}] += h / 2;
    }
    if (e > 0 && e < n) A[{e - 1, e}] = A[{e, e - 1}] = -1 / h;
  }
  const Layout layout = Layout::even(n);
  const Pencil pencil(distribute(A, layout, layout), distribute(M, layout, layout),
                      {FractionalMethod::LumpedEigenpairs});
  const Values x = randomValues(n, 4);
  EXPECT_LT(distance(layout.apply(pencil.norm(0), x), multiply(M, x, n)), 1e-11);
  EXPECT_LT(distance(layout.apply(pencil.norm(1), x), multiply(A, x, n)), 1e-11);
}

TEST(Pencil, LumpedEigenpairsOfALoopFallBackAndSaySo) {
  const int n = 12;
  Sparse A = intervalStiffness(n);
  A[{0, n - 2}] = A[{n - 2, 0}] = -0.5 * n;
  const Layout layout = Layout::even(n - 1);
  testing::internal::CaptureStderr();
  const Pencil pencil(distribute(A, layout, layout), distribute(intervalMass(n), layout, layout),
                      {FractionalMethod::LumpedEigenpairs});
  const std::string notice = testing::internal::GetCapturedStderr();
  EXPECT_EQ(notice.find("falls back") != std::string::npos,
            Tpetra::getDefaultComm()->getRank() == 0);
  const Values x = randomValues(n - 1, 5);
  EXPECT_LT(distance(layout.apply(pencil.norm(1), x), multiply(A, x, n - 1)), 1e-11);
}

TEST(Pencil, RationalMeetsItsToleranceOnEveryMode) {
  const int n = 400;
  const Layout layout = Layout::even(n - 1);
  const std::vector<std::vector<Power>> norms{{{1, -0.5}},
                                              {{1, 0.5}},
                                              {{1e-2, -0.5}, {1, -1}},
                                              {{100, -0.5}, {1e-2, 0.5}},
                                              {{1, -0.5}, {0.01, 0}},
                                              {{1, 1.5}},
                                              {{1, -1.25}}};
  for (const double tolerance : {0.1, 1e-4}) {
    const Pencil pencil = intervalPencil(n, layout, {FractionalMethod::Rational, tolerance});
    for (const auto& norm : norms) {
      const LinearOp inverse = pencil.inverseNorm(norm);
      for (const int k : {1, 2, 5, 17, 60, 200, n - 1}) {
        const Values mode = sineMode(n, k);
        const Values load = multiply(intervalMass(n), mode, n - 1);
        double exact = 0;
        for (const Power& term : norm) {
          exact += term.weight * std::pow(exactEigenvalue(n, k), term.exponent);
        }
        EXPECT_NEAR(exact * dotOf(load, layout.apply(inverse, load)) / dotOf(load, mode), 1,
                    tolerance)
            << "mode " << k << " of the norm with exponent " << norm[0].exponent;
      }
    }
  }
}

TEST(Pencil, RationalWithMultigridIsSymmetricAndClose) {
  const int n = 3000;
  const Layout layout = Layout::even(n - 1);
  const LinearOp inverse =
      intervalPencil(n, layout, {FractionalMethod::Rational, 0.1, 0}).inverseNorm({{1, -0.5}});
  const Values x = randomValues(n - 1, 6);
  const Values y = randomValues(n - 1, 7);
  EXPECT_NEAR(dotOf(x, layout.apply(inverse, y)) / dotOf(y, layout.apply(inverse, x)), 1, 1e-7);
  for (const int k : {1, 30, 1000, n - 1}) {
    const Values load = multiply(intervalMass(n), sineMode(n, k), n - 1);
    const double symbol = dotOf(load, layout.apply(inverse, load)) / dotOf(load, sineMode(n, k));
    EXPECT_NEAR(symbol / std::sqrt(exactEigenvalue(n, k)), 1, 0.3);
  }
}

TEST(Pencil, RefusesAnEigenbasisThatCannotFit) {
  const int n = 50'000;
  for (const auto method : {FractionalMethod::Eigenpairs, FractionalMethod::LumpedEigenpairs}) {
    EXPECT_THAT(errorOf([&] { intervalPencil(n, Layout::even(n - 1), {method}); }),
                HasSubstr("\"Rational\""));
  }
}

TEST(Pencil, RefusesASingularStiffnessAndMismatchedSizes) {
  Sparse A = intervalStiffness(9);
  A[{0, 0}] = A[{7, 7}] = 9;
  const Layout layout = Layout::even(8);
  const Layout other = Layout::even(9);
  const auto M = distribute(intervalMass(9), layout, layout);
  EXPECT_THAT(errorOf([&] { const Pencil pencil(distribute(A, layout, layout), M); }),
              HasSubstr("A is singular"));
  EXPECT_THAT(
      errorOf([&] { const Pencil pencil(distribute(intervalStiffness(10), other, other), M); }),
      HasSubstr("9 x 9"));
}

}  // namespace
}  // namespace TraceCap::test
