#include "fractional/TraceCap_SparsePencil.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "inverse/TraceCap_PolynomialInverse.hpp"
#include "inverse/TraceCap_Spectrum.hpp"
#include "inverse/direct/TraceCap_DirectSolver.hpp"
#include "inverse/multigrid/TraceCap_Multigrid.hpp"
#include "sparse/TraceCap_Pieces.hpp"

namespace TraceCap::detail {
namespace {

void requireSymmetricWithPositiveDiagonal(const Matrix& matrix, const std::string& name) {
  const std::vector<double> diagonal = diagonalOf(matrix);
  const bool isPositive =
      std::all_of(diagonal.begin(), diagonal.end(), [](double d) { return d > 0; });
  require(globalSize(*matrix.getRowMap()) > 0, name, " is empty.");
  require(onAllRanks(*matrix.getComm(), isPositive), name,
          " is singular or indefinite: its diagonal is not positive.\n",
          "Likely cause: an unknown that belongs to no cell, or a cell of zero or negative size.");
  require(isSymmetric(matrix), name, " is not symmetric, or not finite.\n",
          "The fractional norm needs the symmetric matrices of a Galerkin method.");
}

}  // namespace

Op interfaceInverse(const MatrixPtr& matrix, double tolerance, GO gatherLimit) {
  if (globalSize(*matrix->getRowMap()) <= gatherLimit) return directInverse(matrix, gatherLimit);
  const Op cycle = multigrid({})(false)->build(matrix, {});
  return polynomialInverse(matrix, cycle, Polynomial::Chebyshev, tolerance);
}

Op massInverse(const MatrixPtr& M, double tolerance, GO gatherLimit) {
  if (globalSize(*M->getRowMap()) <= gatherLimit) return directInverse(M, gatherLimit);
  return polynomialInverse(M, jacobiOf(*M), Polynomial::Chebyshev, tolerance);
}

void requireMassMatrix(const MatrixPtr& M, const std::string& name) {
  requireSymmetricWithPositiveDiagonal(*M, name);
  // diag(M)^-1 M has eigenvalues near 1 on any mesh, so a few steps expose one near or below zero.
  const MapPtr map = M->getRowMap();
  const SpectralBounds bounds =
      extremeEigenvalues(M, jacobiOf(*M), vectorOf(map, noiseFor(*map)), Wanted::Ends, 0.01);
  require(
      bounds.lowest > 2e-3 * bounds.highest, name, " is singular or indefinite: scaled by its ",
      "diagonal, it has an eigenvalue near ", bounds.lowest, ".\n",
      "Likely cause: too few quadrature points. Integrate the mass matrix exactly, or lump it.");
}

void requireStiffnessMatrix(const Matrix& A, const std::string& name) {
  requireSymmetricWithPositiveDiagonal(A, name);
  require(!hasFloatingPiece(A), name,
          " is singular: it maps the constants on a part of the interface to zero.\n",
          "Give the whole H1 matrix, stiffness plus mass, or eliminate the Dirichlet unknowns.");
}

double summedEnergy(const Op& B, const MultiVector& x) {
  double sum = 0;
  for (size_t j = 0; j < x.getNumVectors(); ++j) sum += energy(B, *x.getVector(j));
  return sum;
}

SparsePencil::SparsePencil(MatrixPtr A, MatrixPtr M, Op invM, InverseBuilder invert,
                           std::vector<double> noise)
    : A_(std::move(A)),
      M_(std::move(M)),
      invM_(std::move(invM)),
      invert_(std::move(invert)),
      noise_(std::move(noise)) {}

MultiVector SparsePencil::whiteNoise(int count) const {
  const std::vector<double> mass = diagonalOf(*M_);
  MultiVector x(M_->getRowMap(), count);
  for (int j = 0; j < count; ++j) {
    const auto values = x.getDataNonConst(j);
    // Each vector takes other digits of the noise. diag(M)^-1/2 gives all eigenvectors about the
    // same share, however the mesh is graded.
    for (size_t i = 0; i < mass.size(); ++i) {
      values[i] = std::remainder(std::ldexp(noise_[i], 5 * j), 2) / std::sqrt(mass[i]);
    }
  }
  return x;
}

Op SparsePencil::resolvent(double shift, double tolerance) const {
  return invert_(shift == 0 ? A_ : matrixSum(*A_, shift, *M_), tolerance);
}

const Interval& SparsePencil::spectrum() const {
  if (spectrum_) return *spectrum_;
  const ScopedTimer timer("Pencil::spectrum");
  const Vector start = *product(M_, whiteNoise(1)).getVector(0);
  const auto highest = [&](const Op& A, const Op& P) {
    try {
      return extremeEigenvalues(A, P, start, Wanted::Highest, 1e-2).highest;
    } catch (const Error&) {
      fail(indefiniteStiffness);
    }
  };
  constexpr double margin = 1.2;
  const Interval bounds{1 / (margin * highest(M_, resolvent(0, roughly))),
                        margin * highest(A_, invM_)};
  require(0 < bounds.lowest && bounds.lowest < bounds.highest && std::isfinite(bounds.highest),
          indefiniteStiffness);
  return spectrum_.emplace(bounds);
}

MultiVector SparsePencil::wavesNear(double lambda, int count) const {
  // The filter x^2 / (x + shift)^6 peaks at x = shift / 2.
  const Op R = resolvent(2 * lambda, roughly);
  MultiVector q = whiteNoise(count);
  for (const MatrixPtr& factor : {M_, A_, M_, A_, M_, M_}) {
    q = product(R, product(factor, q));
    q.scale(1 / std::sqrt(summedEnergy(M_, q)));
  }
  require(summedEnergy(A_, q) > 0, indefiniteStiffness);
  return q;
}

}  // namespace TraceCap::detail
