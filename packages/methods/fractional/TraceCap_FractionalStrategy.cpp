#include "methods/fractional/TraceCap_FractionalStrategy.hpp"

#include "core/TraceCap_Require.hpp"
#include "methods/paper/TraceCap_Calibration.hpp"
#include "methods/paper/TraceCap_Structures.hpp"

namespace TraceCap::detail {
namespace {

std::vector<Power> normOf(const Teuchos::ParameterList& keys) {
  const auto& exponents = keys.get<Teuchos::Array<double>>("Norm Exponents");
  auto weights = keys.get<Teuchos::Array<double>>("Norm Weights");
  if (weights.empty()) weights.assign(exponents.size(), 1);
  require(weights.size() == exponents.size(), "\"Norm Weights\" has ", weights.size(),
          " values and \"Norm Exponents\" ", exponents.size(), ".\nGive one weight per exponent.");
  std::vector<Power> norm;
  for (int k = 0; k < weights.size(); ++k) {
    require(weights[k] >= 0, "\"Norm Weights\" holds ", weights[k], ". No weight may be negative.");
    if (weights[k] > 0) norm.push_back({weights[k], exponents[k]});
  }
  require(weights.empty() || !norm.empty(), "all \"Norm Weights\" are zero. One must be positive.");
  return norm;
}

}  // namespace

void FractionalStrategy::declareKeys(Teuchos::ParameterList& keys) const {
  declarePaperKeys(keys, "Triangular");
  keys.set("Norm Exponents", Teuchos::Array<double>(),
           R"(The s of the multiplier's norm, sum w H(s). Without them "Weights" decides.)");
  keys.set("Norm Weights", Teuchos::Array<double>(), "Its w; by default all 1.");
}

Strategy::Result FractionalStrategy::buildOn(const TraceSystem& system,
                                             const Teuchos::ParameterList& keys,
                                             Inverses& inverses) {
  const std::vector<Power> norm = normOf(keys);
  system.requirePencil();
  system.requireAnchoredBulk();
  const GO bulkSize = globalSize(*system.bulkMap());

  BlockInverses inverse;
  inverse.bulk = inverses.invert(bulkInverseKey, system.A_U(), system.hints);
  const auto weights = [&](const SparsePencil& pencil) {
    if (!norm.empty()) return inverseOfPowers(norm);
    if (hasPaperWeights(keys)) return inverseOfPowers({{1, -0.5}});
    return reciprocal(
        measuredSymbol(schurComplement(system, inverse.bulk, Teuchos::null), pencil, bulkSize));
  };
  inverse.multiplier = fractional_.build(system, system.A_Q, keys, inverses, weights);
  Result result = (isDiagonal(keys) ? blockDiagonal : blockTriangular)(system, inverse);
  result.directUnknowns = directUnknownsOf(system, keys, inverses, 0);
  return result;
}

}  // namespace TraceCap::detail
