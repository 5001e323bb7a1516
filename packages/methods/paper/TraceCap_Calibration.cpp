#include "methods/paper/TraceCap_Calibration.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "sparse/TraceCap_Pieces.hpp"

namespace TraceCap::detail {
namespace {

/// M, or where the multiplier has another space the lumped mass that N's column sums give.
MatrixPtr interfaceMass(const TraceSystem& system) {
  if (system.sharesSpace) return system.N;
  const Matrix& N = *system.N;
  std::vector<Entry> diagonal;
  forEachEntry(N, [&](LO, LO j, double value) {
    const GO id = N.getColMap()->getGlobalElement(j);
    diagonal.push_back({id, id, std::abs(value)});
  });
  return assemble(N.getDomainMap(), N.getDomainMap(), std::move(diagonal));
}

/// The f whose graph joins the points (log lambda, log f) by lines and runs on straight beyond
/// them. No rational function could follow a corner closely, so each is rounded:
///
///   f = c lambda^s prod_k (1 + lambda / lambda_k)^(change of slope at lambda_k).
SpectralFunction smoothPolyline(const std::vector<double>& x, const std::vector<double>& y) {
  return [x, y](double lambda) {
    double logF = y.front();
    double before = 0;
    for (size_t k = 0; k + 1 < x.size(); ++k) {
      const double slope = (y[k + 1] - y[k]) / (x[k + 1] - x[k]);
      const double distance = std::log(lambda) - x[k];
      logF += (slope - before) * (k == 0 ? distance : std::log1p(std::exp(distance)));
      before = slope;
    }
    return std::exp(logF);
  };
}

}  // namespace

Op schurComplement(const TraceSystem& system, const Op& invBulk, const Op& invInterface) {
  std::vector<Op> terms{composed({system.B, invBulk, transposeOf(system.B)})};
  if (!invInterface.is_null()) {
    terms.push_back(composed({system.N, invInterface, transposeOf(system.N)}));
  }
  if (!system.Z.is_null()) terms.emplace_back(system.Z);
  return sumOf(terms);
}

SpectralFunction measuredSymbol(const Op& S, const SparsePencil& pencil, GO bulkSize) {
  const ScopedTimer timer("Calibration::measure");
  const auto [lowest, highest] = pencil.spectrum();
  const int waves = std::min(8, 2 + static_cast<int>(std::log10(highest / lowest)));
  // One wave of a small interface has few modes and scatters. Where cycles are cheap we take more.
  const int samples = static_cast<int>(std::clamp<GO>(50'000 / bulkSize, 1, 8));
  std::vector<double> logLambda;
  std::vector<double> logF;
  for (int k = 0; k < waves; ++k) {
    const MultiVector q =
        pencil.wavesNear(lowest * std::pow(highest / lowest, k / (waves - 1.0)), samples);
    const double x = std::log(summedEnergy(pencil.stiffness(), q));
    // Where the spectrum has a gap, several waves are the same.
    if (!logLambda.empty() && x < logLambda.back() + 0.5) continue;
    const double response = summedEnergy(S, q);
    require(
        response >= 0 && std::isfinite(response),
        "the Schur complement is not positive, so it cannot be calibrated.\nThe bulk block and ",
        "its inverse must be positive definite, and the multiplier's block not positive.");
    logLambda.push_back(x);
    logF.push_back(std::log(std::max(response, std::numeric_limits<double>::min())));
  }
  return smoothPolyline(logLambda, logF);
}

MatrixPtr anchoredStiffness(const TraceSystem& system, const Op& bulkSchur) {
  const Matrix& A = *system.A;
  // A shift is harmless, so a part that all but floats gets one too.
  const std::vector<double> floats = floatingRows(A, zeroInSixDigits);
  const Vector ones = vectorOf(A.getRowMap(), floats);
  if (ones.norm1() == 0) return system.A;

  const MatrixPtr M =
      transformed(*interfaceMass(system), [&](LO i, LO, double m) { return floats[i] * m; });
  std::vector<double> q = valuesOf(product(system.N, ones));
  for (double& value : q) value = value != 0 ? 1 : 0;
  if (system.sharesSpace) q = floats;
  const double beta = energy(bulkSchur, vectorOf(system.N->getRowMap(), q)) / energy(M, ones);
  if (!(beta > 0)) {
    require(!hasFloatingPiece(A),
            "a part of the interface has no Dirichlet condition and no coupling to the bulk, so ",
            "the system is singular.\nFix v on it, or couple it with a nonzero epsilon.");
    return system.A;
  }

  // A smaller shift would vanish in the rounding of A.
  const std::vector<double> a = diagonalOf(A);
  const std::vector<double> m = diagonalOf(*M);
  double resolution = 0;
  for (size_t i = 0; i < a.size(); ++i) {
    if (m[i] > 0) resolution = std::max(resolution, 1e-13 * a[i] / m[i]);
  }
  return matrixSum(A, std::max(1 / beta, globalMax(*A.getComm(), resolution)), *M);
}

}  // namespace TraceCap::detail
