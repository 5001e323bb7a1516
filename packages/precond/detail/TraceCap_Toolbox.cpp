#include "detail/TraceCap_DirectSolver.hpp"
#include "detail/TraceCap_PolynomialInverse.hpp"
#include "detail/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

Op Toolbox::invertBulk(const MatrixPtr& matrix, const MultigridHints& hints) const {
  const bool reuse = settings_.reuse && bulk_.isMultigrid();
  bool isNew = false;
  Op inverse = kept_.bulkCycle.get(reuse, {matrix}, [&] {
    isNew = true;
    return bulk_.of(matrix, hints, reuse);
  });
  if (!isNew) refreshMultigrid(inverse, matrix);
  return inverse;
}

InverseBuilder Toolbox::interfaceInverter() const {
  return [named = interface_, limit = settings_.fractional.gatherLimit](const MatrixPtr& matrix,
                                                                        double tolerance) {
    return named ? named->of(matrix) : interfaceInverse(matrix, tolerance, limit);
  };
}

Op Toolbox::invertMass(const MatrixPtr& M, double tolerance) const {
  switch (settings_.massInverse) {
    case MassInverse::Direct:
      return directInverse(*M);
    case MassInverse::Chebyshev:
      return polynomialInverse(M, jacobiOf(*M), Polynomial::Chebyshev, tolerance);
    case MassInverse::Jacobi:
      return polynomialInverse(M, jacobiOf(*M), Polynomial::Richardson, tolerance);
    case MassInverse::Auto:
      break;
  }
  return massInverse(M, tolerance, settings_.fractional.gatherLimit);
}

}  // namespace TraceCap::detail
