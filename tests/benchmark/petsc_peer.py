"""The paper's software stack on its geometry (a): PETSc, BoomerAMG and LAPACK, on one rank.

usage: petsc_peer.py qcap|wcap|mumps|poisson CELLS EPSILON

Prints a report like that of `tracecap solve`. PETSc cannot stop on our unit-free true residual, so an untimed
solve records it, and the timed solve runs just as many iterations as that needed.
"""
import json
import resource
import sys
import time
from typing import Any, Callable

import numpy as np
import scipy.linalg
import scipy.sparse as sparse
from petsc4py import PETSc

TOLERANCE = 1e-8
Action = Callable[[Any, Any], None]


class Problem:
    """The unknowns inside the boundary, with both sources 1."""

    def __init__(self, cells: int, epsilon: float, coupled: bool) -> None:
        m = cells - 1
        neighbours = sparse.eye(m, k=1) + sparse.eye(m, k=-1)
        difference = 2 * sparse.eye(m) - neighbours
        self.epsilon = epsilon
        self.bulk = sparse.kronsum(difference, difference, format="csr")
        self.stiffness = cells * difference
        self.mass = (4 * sparse.eye(m) + neighbours) / (6 * cells)
        self.trace = sparse.eye(m, m * m, k=m // 2 * m, format="csr")
        self.sizes = [m * m, m, m] if coupled else [m * m]
        self.load = np.repeat([cells**-2.0, 1 / cells, 0.0][:len(self.sizes)], self.sizes)
        constraint = sparse.hstack([epsilon * self.mass @ self.trace, -self.mass])
        primal = sparse.block_diag([self.bulk, self.stiffness])
        self.matrix = sparse.bmat([[primal, constraint.T], [constraint, None]]).tocsr() if coupled else self.bulk
        schur = constraint.power(2) @ (1 / primal.diagonal())
        self.weights = np.r_[primal.diagonal(), schur][:len(self.load)] ** -0.5

    def residual(self, x: Any) -> float:
        return float(np.linalg.norm(self.weights * (self.load - self.matrix @ x))
                     / np.linalg.norm(self.weights * self.load))


def aij(matrix: Any) -> Any:
    rows = sparse.csr_matrix(matrix).sorted_indices()
    return PETSc.Mat().createAIJWithArrays(rows.shape, (rows.indptr, rows.indices, rows.data))


def ready_pc(matrix: Any, kind: str) -> Any:
    pc = PETSc.PC().create()
    pc.setType(kind)
    pc.setOperators(matrix)
    if kind == "cholesky":
        pc.setFactorSolverType("mumps")
    pc.setFromOptions()
    pc.setUp()
    return pc


def multiplier_block(method: str, problem: Problem) -> Action:
    if method == "wcap":
        mass, stiffness = ready_pc(aij(problem.mass), "lu"), aij(problem.stiffness)
        work = stiffness.createVecLeft()

        def stiffness_between_masses(r: Any, z: Any) -> None:
            mass.apply(r, z)
            stiffness.mult(z, work)
            mass.apply(work, z)
        return stiffness_between_masses
    eigenvalues, modes = scipy.linalg.eigh(problem.stiffness.toarray(), problem.mass.toarray(), driver="gvd")
    symbol = problem.epsilon**2 / np.sqrt(eigenvalues) + 1 / eigenvalues

    def through_modes(r: Any, z: Any) -> None:
        z.array[:] = modes @ (r.array_r @ modes / symbol)
    return through_modes


class DiagonalBlocks:
    def __init__(self, sizes: list[int], actions: list[Action]) -> None:
        self.ends = np.cumsum(sizes)[:-1]
        self.actions = actions

    def apply(self, _: Any, r: Any, z: Any) -> None:
        for action, *arrays in zip(self.actions, np.split(r.array_r, self.ends), np.split(z.array, self.ends)):
            action(*(PETSc.Vec().createWithArray(array) for array in arrays))


def preconditioner(method: str, problem: Problem, system: Any, bulk: Any) -> Any:
    if method in ("poisson", "mumps"):
        return ready_pc(system, "hypre" if method == "poisson" else "cholesky")
    if method == "wcap":
        pulled_back = aij(problem.trace.T @ problem.stiffness @ problem.trace)
        bulk.axpy(problem.epsilon**2, pulled_back, structure=PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
    actions = [ready_pc(bulk, "hypre").apply, ready_pc(aij(problem.stiffness), "lu").apply,
               multiplier_block(method, problem)]
    pc = PETSc.PC().createPython(DiagonalBlocks(problem.sizes, actions))
    pc.setOperators(system)
    return pc


def main(method: str, cells: int, epsilon: float) -> None:
    # On this stencil the classical coarsening is BoomerAMG's quickest.
    PETSc.Options().setValue("pc_hypre_boomeramg_coarsen_type", "Ruge-Stueben")
    problem = Problem(cells, epsilon, coupled=method != "poisson")
    system, bulk = aij(problem.matrix), aij(problem.bulk.copy())
    b = PETSc.Vec().createWithArray(problem.load)
    x = b.duplicate()

    started = time.perf_counter()
    ksp = PETSc.KSP().create()
    ksp.setType({"poisson": "cg", "mumps": "preonly"}.get(method, "minres"))
    ksp.setPC(preconditioner(method, problem, system, bulk))
    ksp.setUp()
    setup_seconds = time.perf_counter() - started

    if method != "mumps":
        iterate = b.duplicate()
        ksp.setTolerances(max_it=500)
        ksp.setConvergenceTest(lambda k, step, _: step > 0
                               and problem.residual(k.buildSolution(iterate).array_r) <= TOLERANCE)
        ksp.solve(b, x)
        enough = ksp.getIterationNumber()
        ksp.setConvergenceTest(lambda k, step, _: step >= enough)
    started = time.perf_counter()
    ksp.solve(b, x)
    solve_seconds = time.perf_counter() - started

    residual = problem.residual(x.array_r)
    print(json.dumps({"converged": residual <= TOLERANCE, "iterations": ksp.getIterationNumber(),
                      "relative_residual": residual, "setup_seconds": setup_seconds, "solve_seconds": solve_seconds,
                      "peak_memory_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]))
