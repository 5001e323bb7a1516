#include "inverse/TraceCap_DirectSolver.hpp"

#include <Amesos2_KLU2.hpp>
#include <Teuchos_DefaultSerialComm.hpp>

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

Op directInverse(const Matrix& A, GO limit) {
  const ScopedTimer timer("DirectSolver::factor");
  const Comm& comm = *A.getComm();
  const GO n = globalSize(*A.getRowMap());
  require(n <= limit, "a direct solve is limited to ", limit,
          " unknowns, and this matrix has ", n, ".\nUse \"Multigrid\" as its inverse type.");
  std::vector<Entry> entries = gatherToRoot(comm, entriesOf(A));

  RCP<Klu2> solver;
  RCP<Vector> b;
  RCP<Vector> x;
  onRoot(comm, [&] {
    const MapPtr serial = contiguousMap(n, Teuchos::rcp(new Teuchos::SerialComm<int>));
    b = Teuchos::rcp(new Vector(serial));
    x = Teuchos::rcp(new Vector(serial));
    try {
      solver = factored(assemble(serial, serial, std::move(entries)));
    } catch (const std::runtime_error& error) {
      if (isOutOfMemory(error)) throw;
      fail("the direct solver could not factor a matrix of ", n, " rows: it is singular, or its ",
           "factors do not fit in memory.\nCheck the boundary conditions, or use \"Multigrid\".");
    }
  });
  return gatheredOperator(A.getRowMap(), [solver, b, x, n](double* values) {
    std::copy_n(values, n, b->getDataNonConst().getRawPtr());
    solver->solve(x.get(), b.get());
    std::copy_n(x->getData().getRawPtr(), n, values);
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
