"""Solves a system folder with PETSc's default KSP, and prints a report like that of `tracecap solve`.

usage: petsc_pc.py FOLDER nest|whole PETSC OPTIONS
"""
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import petsc4py
import scipy.sparse as sparse

from stored import blocks_in, peak_megabytes

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402


def aij(matrix: Any) -> Any:
    rows = sparse.csr_matrix(matrix).sorted_indices()
    return PETSc.Mat().createAIJWithArrays(rows.shape, (rows.indptr, rows.indices, rows.data))


def solver_of(matrix: Any) -> Any:
    ksp = PETSc.KSP().create()
    ksp.setOperators(matrix)
    ksp.setTolerances(1e-8)
    ksp.setFromOptions()
    ksp.setUp()
    return ksp


def main(folder: Path, form: str) -> None:
    blocks, loads = blocks_in(folder)
    matrix = aij(sparse.bmat(blocks)) if form == "whole" else PETSc.Mat().createNest(
        [[None if block is None else aij(block) for block in row] for row in blocks])
    b = PETSc.Vec().createWithArray(np.concatenate(loads))
    x = b.duplicate()
    # This starts Trilinos, which the program does not time either.
    solver_of(aij(sparse.eye(2))).destroy()
    # The program works in memory that reading its files has touched and freed, and so does this.
    np.ones(64 * b.size)
    started = time.perf_counter()
    ksp = solver_of(matrix)
    ready = time.perf_counter()
    ksp.solve(b, x)
    print(json.dumps({"converged": ksp.reason > 0, "iterations": ksp.its, "setup_seconds": ready - started,
                      "solve_seconds": time.perf_counter() - ready, "peak_memory_mb": peak_megabytes()}))
    ksp.destroy()


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
