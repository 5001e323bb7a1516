"""TraceCap as a preconditioner of petsc4py: -pc_type python -pc_python_type tracecap.petsc.PC

It takes the options of -pc_type tracecap, and like it sees to it that every field is right.
"""
import atexit
import ctypes
import sys
import warnings
from typing import Any, Optional

import numpy as np
from petsc4py import PETSc

from ._petsc import blocks_of, is_nest, modes_of, transposed
from ._results import NotConverged, SolverWarning
from ._solver import Solver

Reason = PETSc.KSP.ConvergedReason

# A KSP that needs more steps leaves the solve to us, and so perhaps to a direct solve.
PATIENCE = 200
# A lower limit on its iterations is no safeguard, but the wish to stop early.
LEAST_SAFEGUARD = 100
OUR_TOLERANCE = 1e-8

# Of the PCs that exist. A reference would keep them from being destroyed.
handles: set[int] = set()


@atexit.register
def leave_petsc() -> None:
    """PETSc destroys what is left after the interpreter has ended, and crashes if that calls Python."""
    for handle in [] if PETSc.Sys.isFinalized() else list(handles):
        ctypes.CDLL(PETSc.__file__).PCSetType(ctypes.c_void_p(handle), b"none")


def fingerprint_of(matrix: Any) -> tuple[int, int]:
    """How it acts. Its state misses a change inside a nest or a transpose, and one in the application's arrays."""
    noise, image = matrix.createVecs()
    noise.setArray(np.random.default_rng(0).random(noise.local_size))
    matrix.mult(noise, image)
    digest = hash(image.array_r.tobytes())
    # Under MPI, petsc4py frees what is merely dropped only at a later collection.
    noise.destroy()
    image.destroy()
    return matrix.handle, digest


def tolerance_of(ksp: Any, size_of_load: float) -> float:
    """The KSP "preonly" stands for a direct solve, and PETSc's default would leave a field two digits."""
    least = sys.float_info.epsilon
    if ksp.type == "preonly" or ksp.rtol == 1e-5:
        return float(np.clip(ksp.rtol, least, OUR_TOLERANCE))
    return float(ksp.rtol if ksp.rtol > least else np.clip(ksp.atol / (size_of_load or 1), least, OUR_TOLERANCE))


def fields_of(dm: Any) -> Optional[list[Any]]:
    """Those of a DMDA are the components of one field."""
    return (dm.createFieldDecomposition()[1] if dm and dm.type not in ("da", "shell") else None) or None


def hints_of(matrix: Any, fields: Optional[list[Any]]) -> dict[str, Any]:
    """The block size of the largest field, and the near null space of the matrix or else of its blocks."""
    own = [row[k] for k, row in enumerate(blocks_of(matrix)) if row[k]]
    sizes = [(block.size[0], block.block_size) for block in own] if fields is None else [
        (rows.size, rows.block_size) for rows in fields if isinstance(rows, PETSc.IS)]
    modes = [found for found in (modes_of(block.getNearNullSpace()) for block in own) if found is not None]
    stacked = np.vstack([table for table in modes if table.shape[1] == modes[0].shape[1]]) if modes else None
    block_size = max(sizes, default=(0, 1))[1]
    return {"components": block_size if block_size > 1 else 0, "null_space": matrix.getNearNullSpace() or stacked}


def assign(solver: Solver, values: Any, x: Any) -> None:
    if x.type != "nest":
        x.setArray(values)
        return
    for part, place in zip(x.getNestSubVecs(), solver._columns.places):
        part.setArray(values[place])


class PC:
    """PETSc hands no index sets or coordinates to a preconditioner in Python. So give them here, as to `Solver`:

        pc.setPythonContext(tracecap.petsc.PC(fields=[is0, is1], coordinates=x))
    """

    def __init__(self, xml: Any = None, fields: Any = None, **supplied: Any) -> None:
        self._xml, self._fields, self._supplied, self._verifies = xml, fields, supplied, True
        self._users_limit = 0
        self._notes: list[str] = []
        self.reset(None)

    def reset(self, pc: Any) -> None:
        # Each is by whether it is transposed. The transpose is read only if it is applied.
        self._solvers: dict[bool, Solver] = {}
        self._used: set[bool] = set()
        self._source: Optional[tuple[int, int]] = None
        self._settings, self._is_judge = (None, 0), False

    def create(self, pc: Any) -> None:
        handles.add(pc.handle)

    def destroy(self, pc: Any) -> None:
        handles.discard(pc.handle)
        self.reset(pc)

    def setFromOptions(self, pc: Any) -> None:
        options = PETSc.Options(pc.getOptionsPrefix())
        self._xml = options.getString("pc_tracecap_xml", "") or self._xml
        self._verifies = options.getBool("pc_tracecap_verify", self._verifies)

    def _read(self, pc: Any, transposes: bool) -> None:
        matrix = pc.getOperators()[1]
        fields = None if is_nest(matrix) else fields_of(pc.getDM()) if self._fields is None else self._fields
        supplied = {**hints_of(matrix, fields), **self._supplied}
        settings = self._xml, supplied.pop("components")
        blocks = transposed(matrix) if transposes else matrix
        if transposes in self._solvers and settings == self._settings:
            self._solvers[transposes].update(blocks, fields=fields, **supplied)
        else:
            self._solvers[transposes] = Solver(blocks, self._xml, fields=fields, components=settings[1], **supplied)
        self._settings = settings

    def setUp(self, pc: Any) -> None:
        self._source = None
        self._solvers.pop(True, None)
        self._read(pc, False)
        self._source = fingerprint_of(pc.getOperators()[1])

    def _apply(self, pc: Any, r: Any, x: Any, transposes: bool) -> None:
        if transposes not in self._solvers:
            self._read(pc, transposes)
        self._used.add(transposes)
        assign(self._solvers[transposes], self._solvers[transposes]._precondition(r), x)

    def apply(self, pc: Any, r: Any, x: Any) -> None:
        self._apply(pc, r, x, False)

    def applyTranspose(self, pc: Any, r: Any, x: Any) -> None:
        self._apply(pc, r, x, True)

    def matApply(self, pc: Any, loads: Any, solutions: Any) -> None:
        """KSPMatSolve calls this for "preonly", and neither of the next two."""
        solver, b = self._solvers[False], loads.getDenseArray()
        if not self._verifies:
            solutions.getDenseArray()[:] = solver._precondition(b)
        elif (result := solver._solve(b, None, (OUR_TOLERANCE, bool(pc.getOperators()[0].getNullSpace())))).converged:
            solutions.getDenseArray()[:] = result.vector
        else:
            raise NotConverged(result)

    def _is_of(self, matrix: Any) -> bool:
        """Not where the preconditioner is lagged, or made from another matrix."""
        is_same = bool(self._source and self._source[0] == matrix.handle and self._source == fingerprint_of(matrix))
        return all(self._solvers[False]._ranks.gather(is_same))

    def preSolve(self, pc: Any, ksp: Any, b: Any, x: Any) -> None:
        # After new values and no setOperators, PETSc leaves this to the first apply.
        pc.setUp()
        self._used, self._users_limit = set(), ksp.max_it
        # Like a factorization, "preonly" solves with the matrix of the last setup, whatever came since.
        self._is_judge = self._verifies and (ksp.type == "preonly" or self._is_of(pc.getOperators()[0]))
        if self._is_judge:
            ksp.max_it = min(ksp.max_it, PATIENCE)

    def postSolve(self, pc: Any, ksp: Any, b: Any, x: Any) -> None:
        """A KSP stops on one norm over all fields, which can hide a wrong one. So our stopping rule judges x."""
        ksp.max_it, has_failed = self._users_limit, ksp.reason < 0
        was_stopped = (ksp.reason == Reason.CONVERGED_ITS and ksp.type != "preonly"
                       or ksp.reason == Reason.DIVERGED_MAX_IT and ksp.max_it < LEAST_SAFEGUARD)
        # Only what it has applied tells whether the KSP has solved with the transpose.
        self._is_judge = self._is_judge and not was_stopped and len(self._used) == 1
        if not self._is_judge:
            return
        if not np.isfinite(size := b.norm()):
            ksp.reason = Reason.DIVERGED_NANORINF
            return
        transposes, matrix = self._used.pop(), pc.getOperators()[0]
        solver, spaces = self._solvers[transposes], (matrix.getTransposeNullSpace(), matrix.getNullSpace())
        load = b.copy()
        if spaces[transposes]:
            spaces[transposes].remove(load)
        result = solver._solve(load, None if has_failed else x, (tolerance_of(ksp, size), any(spaces)))
        load.destroy()
        assign(solver, result.vector, x)
        ksp.its, ksp.norm, self._notes = ksp.its + result.iterations, size * result.relative_residual, result.notes
        ksp.reason = Reason.CONVERGED_RTOL if result.converged else Reason.DIVERGED_PCSETUP_FAILED
        if has_failed or not result.converged:
            warnings.warn(f"the KSP gave up, and TraceCap has finished the solve with {solver.method}."
                          if result.converged else str(NotConverged(result)), SolverWarning)

    def view(self, pc: Any, viewer: Any) -> None:
        lines = [f"parameter list: {self._xml or 'auto'}"]
        if solver := self._solvers.get(False):
            lines += [f"method: {solver.method}", f"fields: {len(solver._columns.places)}",
                      f"unknowns factored: {solver.direct_unknowns}",
                      "each field's error was verified after the KSP" if self._is_judge else
                      "the fields are not verified"]
        for line in lines + [f"note: {note}" for note in self._notes] if viewer.getType() == "ascii" else []:
            viewer.printfASCII(f"  {line}\n")
