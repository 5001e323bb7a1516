#include "detail/TraceCap_DirectSolver.hpp"
#include "detail/TraceCap_PolynomialInverse.hpp"
#include "detail/TraceCap_Strategy.hpp"

namespace TraceCap::detail {

Op Toolbox::invertBulk(const MatrixPtr& matrix, const MultigridHints& hints) const {
  if (!settings_.reuse || !bulk_.isMultigrid()) return bulk_.of(matrix, hints);
  bool isNew = false;
  const auto multigrid = kept_.bulkMultigrid.get(true, {matrix}, [&] {
    isNew = true;
    return bulk_.reusableMultigrid(matrix, hints);
  });
  if (!isNew) multigrid->refresh(matrix);
  return multigrid->cycle();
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
