"""The calls that users make."""
import operator
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Optional

import numpy as np
from scipy.sparse.linalg import LinearOperator

from . import _core, _lists
from ._arrays import Array, System, supplied_arrays
from ._core import Error
from ._petsc import communicator_of, is_petsc
from ._results import Diagnosis, Field, NotConverged, Result, SolverWarning


def ranks_of(comm: Any, blocks: Any) -> _core.Ranks:
    comm = communicator_of(blocks) if comm is None else comm
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is not None and (hasattr(comm, "py2f") or comm is None and mpi.Is_initialized() and not mpi.Is_finalized()
                            and mpi.COMM_WORLD.size > 1):
        theirs, ours = (name.split("\0")[0].strip() for name in (mpi.Get_library_version(), _core.mpi_library()))
        if theirs != ours:
            raise Error(f"mpi4py runs on {theirs.splitlines()[0]}, and TraceCap on {ours.splitlines()[0]}.\n"
                        "Build both on the same MPI.")
    if comm is None:
        return _core.Ranks(None)
    if not hasattr(comm, "py2f") and not hasattr(comm, "fortran"):
        raise Error(f"comm must be a communicator of mpi4py or petsc4py, not {comm!r}.")
    return _core.Ranks(comm.py2f() if hasattr(comm, "py2f") else comm.fortran)


@contextmanager
def on_all_ranks(ranks: _core.Ranks) -> Iterator[None]:
    """What one rank finds wrong with its input, all raise."""
    problem = ""
    try:
        yield
    except (TypeError, ValueError, OSError) as error:
        problem = str(error) or repr(error)
    ranks.raise_if_any(problem)


@contextmanager
def passing_warnings(depth: int = 0) -> Iterator[None]:
    try:
        yield
    finally:
        for message in _core.take_warnings():
            warnings.warn(message.removeprefix("warning: "), SolverWarning, stacklevel=4 + depth)


def read(ranks: _core.Ranks, blocks: Any, fields: Any, supplied: dict[str, Any],
         kept: Optional[dict[str, Any]] = None) -> System:
    with on_all_ranks(ranks):
        system = System(blocks, fields, {**(kept or {}), **supplied_arrays(supplied)})
    rows, count = ranks.gather(system.rows), max(ranks.gather(system.field_count()))
    with on_all_ranks(ranks):
        system.place_fields(sum(rows[:ranks.rank]), sum(rows), count)
        if is_petsc(supplied.get("null_space"), "NullSpace"):
            system.follow_fields("null_space")
    return system


class Solver:
    """Builds a preconditioner once, and then solves until each field's error is small.

    Args:
        blocks: Rows of blocks, as for `scipy.sparse.bmat`, or a PETSc nest, or one matrix. A block is
            a SciPy sparse matrix of any format, a petsc4py Mat, a NumPy array, or None for zero. They are copied.
        xml: The method. None chooses it from the blocks. Otherwise the name of a shipped list, as "wcap-fast"; an
            XML or YAML file; a dict of one method's keys, as {"Type": "Embedded"}; or a whole Stratimikos list.
        tolerance: For the relative residual. By default the list's, which is 1e-8 in the shipped ones.
        coordinates: One row per node, of one bulk field or of all. An elastic bulk needs them, or `null_space`.
        fields: For one matrix, optionally: the field of each row, or for each field its rows as an array or a PETSc IS.
        comm: A communicator of mpi4py or petsc4py. By default that of the PETSc matrices, or else all ranks.
        components: The bulk's unknowns per node. 0 finds them.
        **supplied: `null_space` of the bulk, with a column per mode or as a PETSc NullSpace; `interface_stiffness` and
            `interface_mass` on the multiplier's space; `trace`; for a penalty `uncoupled_bulk`, `uncoupled_interface`.

    Raises:
        Error: The input is wrong, or the method does not suit it.
    """

    def __init__(self, blocks: Any, xml: _lists.Method = None, tolerance: Optional[float] = None,
                 coordinates: Any = None, *, fields: Any = None, comm: Any = None, components: int = 0,
                 **supplied: Any) -> None:
        self._ranks = ranks_of(comm, blocks)
        with on_all_ranks(self._ranks):
            file, entries = _lists.resolved(xml)
            tolerance, components = None if tolerance is None else float(tolerance), operator.index(components)
        system = read(self._ranks, blocks, fields, {"coordinates": coordinates, **supplied})
        with passing_warnings():
            self._solver = _core.Solver(self._ranks, file, entries, tolerance, components)
            self._adopt(system)

    def _adopt(self, system: System) -> None:
        self._solver.set_system(system)
        system.keep_only_own_copies()
        self._system = system
        self._rows, self._columns = system.layouts(self._solver.local_sizes())

    def update(self, blocks: Any, *, fields: Any = None, **supplied: Any) -> None:
        """Takes new values, and reuses what it can of the setup. After an error the old ones stay.

        The fields and what was supplied are kept, unless they are given again.
        """
        kept = {name: value for name, value in self._system.supplied.items() if name not in supplied}
        system = read(self._ranks, blocks, self._system.fields if fields is None else fields, supplied, kept)
        with passing_warnings():
            self._adopt(system)

    def solve(self, b: Any, x0: Any = None, *, allow_failure: bool = False) -> Result:
        """Solves for one or several right-hand sides.

        Args:
            b: One array per field, with None for zero, or one array of all rows. Columns are right-hand sides.
            x0: The first guess, in either form; zero by default.
            allow_failure: Warn instead of raising NotConverged.
        """
        result = self._solve(b, x0)
        if not result.converged and not allow_failure:
            raise NotConverged(result)
        if result.note or not result.converged:
            warnings.warn(result.note if result.converged else str(NotConverged(result)), SolverWarning, stacklevel=2)
        return result

    def _solve(self, b: Any, x0: Any, demand: Optional[tuple[float, bool]] = None) -> Result:
        """The demand is a tolerance, and whether a load on the free motions is taken off whatever its size."""
        with on_all_ranks(self._ranks):
            given = self._rows.joined(b, "b")
            load = self._rows.for_solver(given, "b")
            x = np.zeros_like(load)
            if x0 is not None:
                x = self._columns.for_solver(self._columns.joined(x0, "x0"), "x0").copy("F")
        with passing_warnings(1):
            report = self._solver.solve(load, x, demand)
        vector = self._columns.from_solver(x).reshape(given.shape)
        return Result([vector[place] for place in self._columns.places], vector, **report)

    @property
    def method(self) -> str:
        """What was chosen, and why."""
        return self._solver.method()

    @property
    def direct_unknowns(self) -> int:
        """How many unknowns were factored."""
        return self._solver.direct_unknowns()

    def _precondition(self, r: Any) -> Array:
        with on_all_ranks(self._ranks):
            given = self._rows.joined(r, "the vector")
            residual = self._rows.for_solver(given, "the vector")
        x = np.empty_like(residual)
        self._solver.precondition(residual, x)
        return self._columns.from_solver(x).reshape(given.shape)

    @property
    def preconditioner(self) -> LinearOperator:
        """An approximate inverse on vectors of all rows, for SciPy's Krylov solvers. It follows `update`."""
        rows = self._rows.rows
        return LinearOperator((rows, rows), matvec=self._precondition, matmat=self._precondition, dtype=np.float64)


def check(blocks: Any, *, fields: Any = None, comm: Any = None, **supplied: Any) -> Diagnosis:
    """Says what a system is, and which XML file suits it or why none does. The arguments are those of `Solver`."""
    ranks = ranks_of(comm, blocks)
    system = read(ranks, blocks, fields, supplied)
    with passing_warnings():
        report = _core.diagnose(ranks, system)
    return Diagnosis([Field(**field) for field in report.pop("fields")], **report)


def timers() -> dict[str, tuple[float, int]]:
    """This rank's seconds and calls in each phase of all solvers so far."""
    return {name.removeprefix("TraceCap::"): (seconds, int(calls)) for name, ((seconds, calls), *_) in
            _core.timers().items()}
