#include "inverse/TraceCap_MassInverse.hpp"

#include <Teuchos_LAPACK.hpp>
#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_RowProducts.hpp"

namespace TraceCap::detail {
namespace {

/// The Ritz values of D^-1 M, in ascending order. Anasazi would keep and orthogonalise its basis,
/// which takes as long as a whole solve.
std::vector<double> ritzValues(const RowProducts& M, const MapPtr& map,
                               const std::vector<double>& diagonal) {
  constexpr size_t steps = 10;
  const LO n = localSize(*map);
  const double* d = diagonal.data();
  const auto total = [&](double own) { return globalSum(*map->getComm(), own); };
  Vector newer = unsetVector(map);
  Vector older(map);
  double beta = std::sqrt(
      total(sumOverRows(n, [d, v = writable(newer), first = map->getMinGlobalIndex()](LO i) {
        v[i] = noiseAt(first + i) / std::sqrt(d[i]);
        return v[i] * d[i] * v[i];
      })));
  std::vector<double> alphas;
  std::vector<double> betas;
  // Each vector is left unscaled: its norm is the beta that came with it.
  for (double before = 1; alphas.size() < steps && (alphas.empty() || beta > 1e-6);
       std::swap(newer, older)) {
    const double* v = valuesIn(newer);
    double* w = writable(older);
    const double alpha =
        total(M.sum(newer, [=, scale = 1 / beta, back = beta / before](LO i, double Mv) {
          w[i] = scale * Mv / d[i] - back * w[i];
          return scale * v[i] * d[i] * w[i];
        }));
    before = std::exchange(beta, std::sqrt(total(sumOverRows(n, [=, share = alpha / beta](LO i) {
                             w[i] -= share * v[i];
                             return w[i] * d[i] * w[i];
                           }))));
    alphas.push_back(alpha);
    betas.push_back(beta);
  }
  int info = 0;
  Teuchos::LAPACK<int, double>().STEQR('N', static_cast<int>(alphas.size()), alphas.data(),
                                       betas.data(), nullptr, 1, nullptr, &info);
  return alphas;
}

}  // namespace

Op massInverse(const MatrixPtr& M) {
  // Over the largest. Ten steps take that of a Laplacian below 0.02.
  constexpr double leastEigenvalue = 0.03;
  const MapPtr map = M->getRowMap();
  const RowProducts products(M);
  std::vector<double> diagonal = diagonalOf(*M);
  const std::vector<double> spectrum = ritzValues(products, map, diagonal);
  const double low = spectrum.front();
  const double high = spectrum.back();
  if (!(low > leastEigenvalue * high)) return {};

  const double rootSum = high + low;
  const double rootProduct = (rootSum * rootSum - (high - low) * (high - low) / 2) / 4;
  for (double& d : diagonal) d = 1 / d;
  return linearOperator(map, [=](const MultiVector& load, MultiVector& x) {
    products.forEach(load, [factor = 1 / rootProduct, rootSum, d = diagonal.data(),
                            s = valuesIn(load), to = writable(x)](LO i, double Ms) {
      to[i] = factor * (rootSum * s[i] - d[i] * Ms);
    });
  });
}

}  // namespace TraceCap::detail
