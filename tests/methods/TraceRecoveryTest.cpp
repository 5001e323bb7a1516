#include "methods/wcap/TraceCap_TraceRecovery.hpp"
#include "support/Whole.hpp"

namespace TraceCap::test {
namespace {

constexpr int curveNodes = 30;
constexpr int bulkNodes = 70;

/// [A_U 0 B^T; 0 A -M; B -M 0] on an interval.
struct Blocks : TraceCap::System {
  Blocks(const Sparse& B, double kappa1) {
    const std::vector<Layout> layouts{Layout::even(bulkNodes), Layout::even(curveNodes),
                                      Layout::even(curveNodes)};
    blocks_.assign(3, std::vector<detail::MatrixPtr>(3));
    const auto set = [&](int i, int j, const Sparse& a) {
      blocks_[i][j] = spread(a, layouts[i], layouts[j]);
      blocks_[j][i] = spread(transpose(a), layouts[j], layouts[i]);
    };
    set(0, 0, intervalStiffness(bulkNodes + 1));
    set(1, 1, times(kappa1, intervalStiffness(curveNodes + 1)));
    set(2, 0, B);
    set(2, 1, times(-1, intervalMass(curveNodes + 1)));
    for (int k = 0; k < 3; ++k) {
      const detail::MapPtr map = layouts[k].map();
      const size_t n = detail::localSize(*map);
      fields_.push_back({static_cast<Role>(k),
                         map,
                         map,
                         {},
                         k < 2 ? detail::diagonalOf(*blocks_[k][k]) : Values(n),
                         std::vector<bool>(n)});
    }
  }
};

TEST(TraceRecovery, NodalInterpolatedAndAveragedTracesAreExact) {
  for (const int width : {1, 2, 9}) {
    Sparse C;
    for (int i = 0; i < curveNodes; ++i) {
      for (int k = 0; k < width; ++k) C[{i, 2 * i + k}] = 0.3 * (k + 1) / width;
    }
    const Blocks blocks(multiply(intervalMass(curveNodes + 1), C), 1);
    const detail::ScaledTrace trace = detail::scaledTraceOf(detail::TraceSystem(blocks));
    EXPECT_TRUE(trace.isExact && equals(*trace.C, C)) << width;
    EXPECT_EQ(trace.C->getGlobalNumEntries(), C.size());
  }
}

TEST(TraceRecovery, AProjectionGetsMoreDigitsOnAStifferCurve) {
  Sparse B;
  Sparse C;
  for (int j = 0; j < curveNodes; ++j) {
    Values column(curveNodes);
    B[{j, j}] = column[j] = 1.0 / (curveNodes + 1);
    column = solveDense(intervalMass(curveNodes + 1), column);
    for (int i = 0; i < curveNodes; ++i) C[{i, j}] = column[i];
  }
  const auto soft = detail::scaledTraceOf(detail::TraceSystem(Blocks(B, 1)));
  const auto stiff = detail::scaledTraceOf(detail::TraceSystem(Blocks(B, 1e8)));
  EXPECT_FALSE(soft.isExact || equals(*soft.C, C, 1e-5));
  EXPECT_TRUE(equals(*soft.C, C, 0.05) && equals(*stiff.C, C, 1e-5));
}

}  // namespace
}  // namespace TraceCap::test
