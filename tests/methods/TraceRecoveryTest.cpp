#include "methods/wcap/TraceCap_TraceRecovery.hpp"
#include "support/Whole.hpp"
#include "system/TraceCap_Reading.hpp"

namespace TraceCap::test {
namespace {

constexpr int curveNodes = 30;
constexpr int bulkNodes = 70;

/// [A_U 0 B^T; 0 A -M; B -M 0] on an interval.
struct Blocks : detail::Reading {
  Blocks(const Sparse& B, double kappa1) : Reading(operatorOf(B, kappa1), {}) {}

  static LinearOp operatorOf(const Sparse& B, double kappa1) {
    const std::vector<Layout> layouts{Layout::even(bulkNodes), Layout::even(curveNodes),
                                      Layout::even(curveNodes)};
    std::vector blocks(3, std::vector<detail::MatrixPtr>(3));
    const auto set = [&](int i, int j, const Sparse& a) {
      blocks[i][j] = spread(a, layouts[i], layouts[j]);
      blocks[j][i] = spread(transpose(a), layouts[j], layouts[i]);
    };
    set(0, 0, intervalStiffness(bulkNodes + 1));
    set(1, 1, times(kappa1, intervalStiffness(curveNodes + 1)));
    set(2, 0, B);
    set(2, 1, times(-1, intervalMass(curveNodes + 1)));
    return detail::thyraBlocks(blocks, {layouts[0].map(), layouts[1].map(), layouts[2].map()});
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
