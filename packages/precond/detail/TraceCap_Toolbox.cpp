#include "detail/TraceCap_Toolbox.hpp"

#include "detail/TraceCap_DirectSolver.hpp"
#include "detail/TraceCap_PolynomialInverse.hpp"

namespace TraceCap::detail {

Op Toolbox::invertBulk(const MatrixPtr& matrix, const Hints& hints) const {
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

Op Toolbox::fractionalInverse(const TraceSystem& system, const MatrixPtr& stiffness,
                              const ChooseFunction& choose) const {
  const std::vector<MatrixPtr> all{system.A_U, system.A, system.B, system.Z, stiffness, system.M_Q};
  return kept_.multiplierInverse.get(settings_.reuse, all, [&] {
    const auto pencil = std::make_shared<SparsePencil>(
        stiffness, system.M_Q, invertMass(system.M_Q, SparsePencil::roughly), interfaceInverter(),
        system.noise);
    const CalculusPtr calculus = kept_.calculus.get(settings_.reuse, {stiffness, system.M_Q}, [&] {
      return makeCalculus(pencil, settings_.fractional);
    });
    return calculus->function(choose(*pencil));
  });
}

}  // namespace TraceCap::detail
