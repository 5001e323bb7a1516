#include "fractional/TraceCap_Pencil.hpp"

#include "core/TraceCap_Collective.hpp"
#include "fractional/TraceCap_Calculus.hpp"
#include "sparse/TraceCap_Renumbering.hpp"
#include "sparse/TraceCap_ThyraBridge.hpp"

namespace TraceCap {

using namespace detail;

SpectralFunction inverseOfPowers(const std::vector<Power>& norm) {
  return [norm](double lambda) {
    double sum = 0;
    for (const Power& term : norm) sum += term.weight * std::pow(lambda, term.exponent);
    return 1 / sum;
  };
}

Pencil::Pencil(const RCP<const Matrix>& A, const RCP<const Matrix>& M,
               const FractionalOptions& options) {
  for (const auto& matrix : {A, M}) {
    require(!matrix.is_null() && matrix->isFillComplete(),
            "TraceCap::Pencil needs two matrices on which fillComplete() has been called.");
  }
  map_ = A->getRangeMap();
  for (const auto& map : {A->getDomainMap(), M->getRangeMap(), M->getDomainMap()}) {
    require(map->isCompatible(*map_), "TraceCap::Pencil: A is ", globalSize(*map_), " x ",
            globalSize(*A->getDomainMap()), " and M is ", globalSize(*M->getRangeMap()), " x ",
            globalSize(*M->getDomainMap()),
            ".\nBoth must be square, of one size and distributed alike.");
  }
  const MapPtr unknowns = contiguousMap(localSize(*map_), map_->getComm());
  const MatrixPtr stiffness = onMaps(A, unknowns, unknowns);
  const MatrixPtr mass = onMaps(M, unknowns, unknowns);
  requireStiffnessMatrix(*stiffness, "A");
  requireMassMatrix(mass, "M");
  const auto invert = [limit = options.gatherLimit](const MatrixPtr& matrix, double tolerance) {
    return interfaceInverse(matrix, tolerance, limit);
  };
  const Op invM = massInverse(mass, SparsePencil::roughly, options.gatherLimit);
  calculus_ = makeCalculus(
      std::make_shared<SparsePencil>(stiffness, mass, invM, invert, noiseFor(*map_)), options);
}

LinearOp Pencil::function(const SpectralFunction& f) const {
  return thyraOperator(map_, calculus_->function(f));
}

LinearOp Pencil::norm(double s) const {
  const Op power = calculus_->function([s](double lambda) { return std::pow(lambda, s); });
  return thyraOperator(map_, composed({calculus_->mass(), power, calculus_->mass()}));
}

LinearOp Pencil::inverseNorm(const std::vector<Power>& norm) const {
  return function(inverseOfPowers(norm));
}

std::vector<double> Pencil::eigenvalues() const { return calculus_->eigenvalues(); }

}  // namespace TraceCap
