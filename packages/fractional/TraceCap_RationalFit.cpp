#include "fractional/TraceCap_RationalFit.hpp"

#include <Teuchos_LAPACK.hpp>
#include <algorithm>
#include <cmath>
#include <limits>

#include "core/TraceCap_Require.hpp"

namespace TraceCap::detail {
namespace {

std::vector<double> geometric(double first, double last, int count) {
  std::vector<double> points(count);
  for (int k = 0; k < count; ++k) {
    points[k] = first * std::pow(last / first, count > 1 ? k / (count - 1.0) : 0.5);
  }
  return points;
}

struct Samples {
  std::vector<double> lambda;
  std::vector<double> g;
};

/// Minimises the relative error in the least-squares sense on every fourth sample.
RationalFit fitWeights(const Samples& samples, const std::vector<double>& shifts) {
  constexpr size_t stride = 4;
  const int rows = static_cast<int>((samples.lambda.size() - 1) / stride + 1);
  const int count = static_cast<int>(shifts.size());
  std::vector<double> basis;
  std::vector<double> scale;
  for (const double shift : shifts) {
    for (size_t i = 0; i < samples.lambda.size(); i += stride) {
      basis.push_back(1 / ((samples.lambda[i] + shift) * samples.g[i]));
    }
    scale.push_back(*std::max_element(basis.end() - rows, basis.end()));
    std::for_each(basis.end() - rows, basis.end(), [&](double& x) { x /= scale.back(); });
  }
  std::vector<double> weights(rows, 1);
  std::vector<double> singular(count);
  std::vector<double> work(64 * static_cast<size_t>(rows));
  int rank = 0;
  int info = 0;
  Teuchos::LAPACK<int, double>().GELSS(rows, count, 1, basis.data(), rows, weights.data(), rows,
                                       singular.data(), 1e-13, &rank, work.data(),
                                       static_cast<int>(work.size()), nullptr, &info);

  RationalFit fit{{}, info == 0 ? 0 : std::numeric_limits<double>::infinity(), 1};
  for (int j = 0; j < count; ++j) fit.poles.push_back({weights[j] / scale[j], shifts[j]});
  for (size_t i = 0; i < samples.lambda.size(); ++i) {
    double sum = 0;
    double size = 0;
    for (const auto& [weight, shift] : fit.poles) {
      sum += weight / (samples.lambda[i] + shift);
      size += std::abs(weight) / (samples.lambda[i] + shift);
    }
    fit.error = std::max(fit.error, std::abs(sum / samples.g[i] - 1));
    fit.cancellation = std::max(fit.cancellation, size / samples.g[i]);
  }
  return fit;
}

}  // namespace

RationalFit fitRational(const std::function<double(double)>& g, double lowest, double highest,
                        double tolerance) {
  constexpr int mostPoles = 100;
  Samples samples{geometric(lowest, highest, 16 * mostPoles + 1), {}};
  for (const double lambda : samples.lambda) {
    samples.g.push_back(g(lambda));
    require(std::isfinite(samples.g.back()) && samples.g.back() > 0,
            "a rational fit needs a positive, finite function, and this one is not at ", lambda,
            ".\nSet \"Fractional Method\" to \"Eigenpairs\".");
  }
  RationalFit best{{}, std::numeric_limits<double>::infinity(), 1};
  for (int count = 1; count <= mostPoles && best.error > tolerance; count += 1 + count / 16) {
    // How far the poles should reach beyond the interval depends on g at each end.
    for (const double below : {1.0, 10.0, 300.0}) {
      for (const double above : {1.0, 10.0, 300.0}) {
        const RationalFit fit =
            fitWeights(samples, geometric(lowest / below, highest * above, count));
        if (fit.error < best.error) best = fit;
      }
    }
  }
  return best;
}

}  // namespace TraceCap::detail
