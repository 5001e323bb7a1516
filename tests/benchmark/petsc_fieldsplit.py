"""The best PETSc fieldsplit that we could write for a flow, on one rank.

usage: petsc_fieldsplit.py FOLDER [PETSC OPTIONS]

It is told each field's name and the pressure's mass matrix, and neither the splitting nor the Schur complement
that is made from that is timed. GMRES stops when the plain residual has fallen by 1e-8. Prints a report like that of
`tracecap solve`.
"""
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sparse
from petsc4py import PETSc

from petsc_rival import TUNED
from stored import blocks_in, load, peak_megabytes

BOOMERAMG: dict[str, Any] = {"pc_type": "hypre", **{f"pc_hypre_boomeramg_{key}": value for key, value in TUNED.items()}}
DIRECT = {"pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}
# Quadratic elements need a high threshold, and lose more by an aggressive level than it saves.
SOLVERS: dict[str, dict[str, Any]] = {
    "velocity": {**BOOMERAMG, "pc_hypre_boomeramg_strong_threshold": 0.7, "pc_hypre_boomeramg_agg_nl": 0},
    "flux": {"pc_type": "icc"}, "pressure": {"pc_type": "icc"}, "head": BOOMERAMG, "multiplier": DIRECT}


def aij(matrix: Any, block_size: int = 1) -> Any:
    rows = sparse.csr_matrix(matrix).sorted_indices()
    return PETSc.Mat().createAIJWithArrays(rows.shape, (rows.indptr, rows.indices, rows.data), block_size)


def configure(ksp: Any, names: Any, components: int) -> None:
    """One solver for each name among these rows."""
    options, prefix, present = PETSc.Options(), ksp.getOptionsPrefix(), list(dict.fromkeys(names))
    ksp.setType("preonly")
    if len(present) > 1:
        ksp.pc.setType("fieldsplit")
        ksp.pc.setFieldSplitType(PETSc.PC.CompositeType.ADDITIVE)
    for name in present:
        rows = PETSc.IS().createGeneral(np.flatnonzero(names == name).astype(PETSc.IntType))
        rows.setBlockSize(components if name == "velocity" else 1)
        if len(present) > 1:
            ksp.pc.setFieldSplitIS((name, rows))
        for key, value in SOLVERS[name].items():
            key = f"{prefix}fieldsplit_{name}_{key}" if len(present) > 1 else prefix + key
            if not options.hasName(key):
                options.setValue(key, value)
    ksp.setFromOptions()


def main(folder: Path) -> None:
    blocks, loads = blocks_in(folder)
    about = json.loads((folder / "flow.json").read_text())
    # A structure is factored together with its multiplier.
    fields = ["head" if name == "pressure" and (k > 1 or about["names"][0] == "flux") else
              name.replace("interface", "multiplier") for k, name in enumerate(about["names"])]
    names = np.repeat(fields, [len(part) for part in loads])
    is_primal = np.isin(names, ["velocity", "flux"])
    primal, dual = np.flatnonzero(is_primal), np.flatnonzero(~is_primal)
    matrix = sparse.bmat(blocks, "csr")
    del blocks
    a, b, z = matrix[primal][:, primal], matrix[dual][:, primal], matrix[dual][:, dual]
    del matrix

    # The mass matrix for the viscous pressure, and the Schur complement of the diagonal for all else.
    others = sparse.diags(1.0 * (names[dual] != "pressure")) @ b
    schur = others @ sparse.diags(1 / a.diagonal()) @ others.T - z
    if "pressure" in fields:
        mass = load(folder / "schur.mtx")
        mass.resize(schur.shape)
        schur += mass / 2
    size = about["dimension"] if set(names[primal]) == {"velocity"} else 1
    # With the dual rows negated, the Schur complement is positive.
    own, rest = aij(a, size), [aij(b.T), aij(-b), aij(-z)]
    system = PETSc.Mat().createNest([[own, rest[0]], rest[1:]])
    load_vector = PETSc.Vec().createWithArray((np.concatenate(loads) * (2.0 * is_primal - 1))[np.r_[primal, dual]])
    x, approximation = load_vector.duplicate(), aij(schur)

    started = time.perf_counter()
    ksp = PETSc.KSP().create()
    ksp.setOperators(system)
    options = PETSc.Options()
    for key, value in {"ksp_type": "gmres", "ksp_pc_side": "right", "ksp_gmres_restart": 100, "ksp_rtol": 1e-8,
                       "ksp_max_it": 500, "pc_fieldsplit_type": "schur", "pc_fieldsplit_schur_fact_type": "upper",
                       "pc_type": "fieldsplit", "pc_fieldsplit_schur_precondition": "selfp"}.items():
        if not options.hasName(key):
            options.setValue(key, value)
    ksp.setFromOptions()
    ksp.pc.setFieldSplitIS(*zip("01", system.getNestISs()[0]))
    if "velocity" in fields:
        ksp.pc.setFieldSplitSchurPreType(PETSc.PC.SchurPreType.USER, approximation)
    ksp.setUp()
    for part, rows in zip(ksp.pc.getFieldSplitSubKSP(), (primal, dual)):
        configure(part, names[rows], about["dimension"])
        part.setUp()
    ready = time.perf_counter()
    ksp.solve(load_vector, x)
    print(json.dumps({"converged": ksp.getConvergedReason() > 0, "iterations": ksp.getIterationNumber(),
                      "setup_seconds": ready - started, "solve_seconds": time.perf_counter() - ready,
                      "peak_memory_mb": peak_megabytes()}))
    ksp.destroy()


if __name__ == "__main__":
    PETSc.Options().insertString(" ".join(sys.argv[2:]))
    main(Path(sys.argv[1]))
