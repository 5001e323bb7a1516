"""What a PETSc user would run on a system folder, on one rank.

usage: petsc_rival.py eliminated|boomeramg|gamg|mumps FOLDER

eliminated  v and p removed by hand, untimed, then CG with a tuned BoomerAMG. It needs a nodal trace.
boomeramg   CG with BoomerAMG's defaults on a system in penalty form
gamg        CG with GAMG's defaults and the rigid-body modes, on the solid of block (0,0) alone
mumps       a direct solve with its defaults, as L D L^T if it can. The solution, refined untimed, goes to expected.npy

CG stops when the plain residual has fallen by 1e-8. Prints a report like that of `tracecap solve`.
"""
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sparse
from petsc4py import PETSc

from petsc_peer import aij
from stored import blocks_in, load, peak_megabytes

# One aggressive level with extended+i interpolation, and one-sided Gauss-Seidel in lexicographic order.
TUNED = {"coarsen_type": "HMIS", "agg_nl": 1, "agg_num_paths": 2, "interp_type": "ext+i", "P_max": 4, "no_CF": 1,
         "relax_type_down": "SOR/Jacobi", "relax_type_up": "backward-SOR/Jacobi"}


def system_in(folder: Path, method: str) -> tuple[Any, Any]:
    blocks, loads = blocks_in(folder)
    if method == "gamg":
        return blocks[0][0], loads[0]
    if method != "eliminated":
        return sparse.bmat(blocks), np.concatenate(loads)
    bulk, curve, coupling, minus_mass = blocks[0][0], blocks[1][1], blocks[2][0], blocks[2][1]
    rows = np.flatnonzero(coupling.getnnz(axis=1))
    columns = np.asarray(coupling[rows].argmax(axis=1)).ravel()
    epsilon = coupling.sum() / -minus_mass.sum()
    trace = sparse.csr_matrix((np.full(len(rows), epsilon), (rows, columns)), coupling.shape)
    return bulk + trace.T @ curve @ trace, loads[0] + trace.T @ loads[1]


def is_symmetric(matrix: Any) -> bool:
    x = np.random.default_rng(0).random(matrix.shape[0])
    return bool(np.all(abs(matrix @ x - x @ matrix) <= 1e-13 * (abs(matrix) @ x)))


def refined(ksp: Any, matrix: Any, b: Any) -> Any:
    x, precise = np.zeros(len(b), np.longdouble), matrix.astype(np.longdouble)
    for _ in range(5):
        rest = PETSc.Vec().createWithArray((b - precise @ x).astype(float))
        ksp.solve(rest, rest)
        x += rest.array
    return x.astype(float)


def main(method: str, folder: Path) -> None:
    stored = folder / f"{method}.npz"
    if not stored.exists():
        matrix, b = system_in(folder, method)
        sparse.save_npz(stored, sparse.csr_matrix(matrix), compressed=False)
        np.save(stored.with_suffix(".npy"), b)
    matrix = sparse.load_npz(stored)
    system, b = aij(matrix), PETSc.Vec().createWithArray(np.load(stored.with_suffix(".npy")))
    x = b.duplicate()
    if method == "gamg":
        system = PETSc.Mat().createAIJ(matrix.shape, bsize=3, csr=(matrix.indptr, matrix.indices, matrix.data))
        points = load(folder / "coordinates.mtx").reshape(3, -1).T.ravel()
        system.setNearNullSpace(PETSc.NullSpace().createRigidBody(PETSc.Vec().createWithArray(points, bsize=3)))
    options = PETSc.Options()
    form = "cholesky" if method == "mumps" and is_symmetric(matrix) else "lu"
    options.insertString(f"-ksp_type preonly -pc_type {form} -pc_factor_mat_solver_type mumps -mat_mumps_icntl_14 60"
                         if method == "mumps" else
                         "-ksp_type cg -ksp_rtol 1e-8 -ksp_norm_type unpreconditioned -ksp_max_it 300 -pc_type "
                         + ("gamg" if method == "gamg" else "hypre"))
    for key, value in TUNED.items() if method == "eliminated" else ():
        options.setValue(f"pc_hypre_boomeramg_{key}", value)

    started = time.perf_counter()
    ksp = PETSc.KSP().create()
    ksp.setOperators(system)
    ksp.setFromOptions()
    ksp.setUp()
    ready = time.perf_counter()
    ksp.solve(b, x)
    solve_seconds = time.perf_counter() - ready
    print(json.dumps({"converged": ksp.getConvergedReason() > 0, "iterations": ksp.getIterationNumber(),
                      "setup_seconds": ready - started, "solve_seconds": solve_seconds,
                      "peak_memory_mb": peak_megabytes()}))
    if method == "mumps":
        np.save(folder / "expected.npy", refined(ksp, matrix, b.array))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
