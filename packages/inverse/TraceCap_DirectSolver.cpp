#include "inverse/TraceCap_DirectSolver.hpp"

#include <Amesos2_KLU2.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "core/compat/TraceCap_Symptoms.hpp"

namespace TraceCap::detail {
namespace {

using Klu2 = Amesos2::Solver<Matrix, MultiVector>;

RCP<Klu2> factored(const MatrixPtr& A) {
  RCP<Klu2> solver =
      Teuchos::rcp(new Amesos2::KLU2<Matrix, MultiVector>(A, Teuchos::null, Teuchos::null));
  solver->symbolicFactorization().numericFactorization();
  return solver;
}

}  // namespace

Op serialInverse(const MatrixPtr& A) {
  const ScopedTimer timer("DirectSolver::factor");
  try {
    return linearOperator(
        A->getRowMap(),
        [solver = factored(A)](const MultiVector& b, MultiVector& x) { solver->solve(&x, &b); });
  } catch (const std::runtime_error& error) {
    if (isOutOfMemory(error)) throw;
    fail("the direct solver could not factor a matrix of ", A->getGlobalNumRows(),
         " rows: it is singular, or its ",
         "factors do not fit in memory.\nCheck the boundary conditions, or use \"Multigrid\".");
  }
}

Op directInverse(const Matrix& A) {
  const GO n = globalSize(*A.getRowMap());
  require(n <= directSolverLimit, "a direct solve is limited to ", directSolverLimit,
          " unknowns, and this matrix has ", n, ".\nUse \"Multigrid\" as its inverse type.");
  const MatrixPtr whole = localPart(A, *gatheredMap(*A.getRowMap()));
  Op inverse;
  onRoot(*A.getComm(), [&] { inverse = serialInverse(whole); });
  return gatheredOperator(A.getRowMap(), [inverse, n, b = Vector(whole->getRowMap()),
                                          x = Vector(whole->getRowMap())](double* values) mutable {
    std::copy_n(values, n, b.getDataNonConst().getRawPtr());
    inverse->apply(b, x);
    std::copy_n(x.getData().getRawPtr(), n, values);
  });
}

bool distributedKlu2Works(const RCP<const Comm>& comm) {
  if (comm->getSize() == 1) return true;
  const MapPtr map = contiguousMap(3, comm);
  std::vector<Entry> ring;
  for (const GO i : idsOf(*map)) {
    const GO next = (i + 1) % globalSize(*map);
    ring.insert(ring.end(), {{i, i, 3}, {i, next, -1}, {next, i, -1}});
  }
  const MatrixPtr A = assemble(map, map, ring);
  const Vector b = vectorOf(map, noiseFor(*map));
  Vector x(map);
  factored(A)->solve(&x, &b);
  return productMinus(A, x, b).getVector(0)->norm2() < 1e-10 * b.norm2();
}

}  // namespace TraceCap::detail
