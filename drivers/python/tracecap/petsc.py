"""TraceCap as a preconditioner of petsc4py: -pc_type python -pc_python_type tracecap.petsc.PC

It takes the options of -pc_type tracecap, and like it sees to it that every field is right.
"""
import atexit
import ctypes
import warnings
from typing import Any, Optional

import numpy as np
from petsc4py import PETSc

from ._petsc import blocks_of, is_nest, modes_of, transposed
from ._results import SolverWarning
from ._solver import Solver

Reason = PETSc.KSP.ConvergedReason

# A KSP that needs more steps leaves the solve to us, and so perhaps to a direct solve.
PATIENCE = 200
# A lower limit on its iterations is no safeguard, but the wish to stop early.
LEAST_SAFEGUARD = 100
# The KSP "preonly" stands for a direct solve, and has no tolerance of its own.
TOLERANCE_ALONE = 1e-8


# Of the PCs that exist. A reference would keep them from being destroyed.
handles: set[int] = set()


@atexit.register
def leave_petsc() -> None:
    """PETSc destroys what is left after the interpreter has ended, and crashes if that calls Python."""
    for handle in [] if PETSc.Sys.isFinalized() else list(handles):
        ctypes.CDLL(PETSc.__file__).PCSetType(ctypes.c_void_p(handle), b"none")


def identity_of(matrix: Any) -> Any:
    """It changes whenever the values do. A nest's own state does not follow that of its blocks."""
    inner = [identity_of(block) for row in blocks_of(matrix) for block in row if block] if is_nest(matrix) else []
    return matrix.handle, matrix.stateGet(), inner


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
        self._source, self._settings = None, (None, 0)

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
        self._source = identity_of(pc.getOperators()[1])

    def _apply(self, pc: Any, r: Any, x: Any, transposes: bool) -> None:
        if transposes not in self._solvers:
            self._read(pc, transposes)
        self._used.add(transposes)
        assign(self._solvers[transposes], self._solvers[transposes]._precondition(r), x)

    def apply(self, pc: Any, r: Any, x: Any) -> None:
        self._apply(pc, r, x, False)

    def applyTranspose(self, pc: Any, r: Any, x: Any) -> None:
        self._apply(pc, r, x, True)

    def _can_verify(self, pc: Any) -> bool:
        """Not where the preconditioner is lagged, or made from another matrix."""
        return self._verifies and self._source == identity_of(pc.getOperators()[0])

    def preSolve(self, pc: Any, ksp: Any, b: Any, x: Any) -> None:
        self._used, self._users_limit = set(), ksp.max_it
        if self._can_verify(pc):
            ksp.max_it = min(ksp.max_it, PATIENCE)

    def postSolve(self, pc: Any, ksp: Any, b: Any, x: Any) -> None:
        """A KSP stops on one norm over all fields, which can hide a wrong one. So our stopping rule judges x."""
        ksp.max_it, is_alone = self._users_limit, ksp.type == "preonly"
        has_failed = ksp.reason < 0 and (ksp.reason != Reason.DIVERGED_MAX_IT or ksp.max_it >= LEAST_SAFEGUARD)
        claims_success = is_alone or ksp.reason in (Reason.CONVERGED_RTOL, Reason.CONVERGED_HAPPY_BREAKDOWN)
        if not self._can_verify(pc) or not (has_failed or claims_success) or len(self._used) != 1:
            return
        solver = self._solvers[self._used.pop()]
        solver.set_tolerance(max(min(ksp.rtol, TOLERANCE_ALONE) if is_alone else ksp.rtol, np.finfo(float).eps))
        result = solver.solve(b, None if has_failed else x, allow_failure=True)
        assign(solver, result.vector, x)
        ksp.its += result.iterations
        self._notes = result.notes
        if not result.converged:
            ksp.reason = Reason.DIVERGED_PCSETUP_FAILED
        elif has_failed:
            ksp.reason = Reason.CONVERGED_RTOL
            warnings.warn(f"the KSP gave up, and TraceCap has finished the solve with {solver.method}.", SolverWarning)

    def view(self, pc: Any, viewer: Any) -> None:
        lines = [f"parameter list: {self._xml or 'auto'}"]
        if solver := self._solvers.get(False):
            lines += [f"method: {solver.method}", f"fields: {len(solver._columns.places)}",
                      f"unknowns factored: {solver.direct_unknowns}",
                      "each field's error is verified after the KSP" if self._can_verify(pc) else
                      "the fields are not verified"]
        for line in lines + [f"note: {note}" for note in self._notes] if viewer.getType() == "ascii" else []:
            viewer.printfASCII(f"  {line}\n")
