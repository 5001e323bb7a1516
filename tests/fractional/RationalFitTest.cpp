#include <gtest/gtest.h>

#include <cmath>

#include "core/TraceCap_Error.hpp"
#include "fractional/TraceCap_RationalFit.hpp"

namespace TraceCap::test {
namespace {

TEST(RationalFit, PowersAreMetToTheToleranceByFewPoles) {
  for (const double s : {0.25, 0.5, 0.75}) {
    for (const double tolerance : {1e-1, 1e-5}) {
      const auto fit =
          detail::fitRational([s](double x) { return std::pow(x, -s); }, 10, 1e9, tolerance);
      double worst = 0;
      for (int k = 0; k <= 997; ++k) {
        const double lambda = 10 * std::pow(1e8, k / 997.0);
        double sum = 0;
        for (const auto& [weight, shift] : fit.poles) sum += weight / (lambda + shift);
        worst = std::max(worst, std::abs(sum * std::pow(lambda, s) - 1));
      }
      EXPECT_LE(worst, 1.01 * tolerance);
      EXPECT_NEAR(fit.error, worst, 0.05 * worst);
      EXPECT_LE(fit.poles.size(), tolerance > 0.01 ? 8 : 35);
      for (const auto& pole : fit.poles) EXPECT_GT(pole.shift, 0);
    }
  }
}

TEST(RationalFit, AJumpIsReportedAndANegativeFunctionRefused) {
  EXPECT_GT(detail::fitRational([](double x) { return x < 100 ? 1 : 2; }, 1, 1e4, 1e-3).error, 0.1);
  EXPECT_THROW(detail::fitRational([](double x) { return 100 - x; }, 1, 1e4, 0.1), Error);
}

}  // namespace
}  // namespace TraceCap::test
