"""What petsc4py's objects hold. petsc4py is never imported here: whoever has such an object has done that."""
import sys
from typing import Any, Optional

import numpy as np

from ._core import Error


def is_petsc(given: Any, kind: str) -> bool:
    petsc = sys.modules.get("petsc4py.PETSc")
    return petsc is not None and isinstance(given, getattr(petsc, kind))


def is_nest(given: Any) -> bool:
    return is_petsc(given, "Mat") and given.type == "nest"


def blocks_of(matrix: Any) -> list[list[Any]]:
    """Those of a nest, where a null Mat is zero; or the matrix itself."""
    if not is_nest(matrix):
        return [[matrix]]
    rows, columns = matrix.getNestSize()
    return [[matrix.getNestSubMatrix(i, j) for j in range(columns)] for i in range(rows)]


def transposed(matrix: Any) -> Any:
    """With entries of its own, whereas PETSc's transposes only wrap a matrix."""
    petsc = sys.modules["petsc4py.PETSc"]
    if not is_nest(matrix):
        return as_aij(matrix, "the matrix").transpose(petsc.Mat())
    blocks = [[transposed(block) if block else None for block in column] for column in zip(*blocks_of(matrix))]
    return petsc.Mat().createNest(blocks, *matrix.getNestISs()[::-1], comm=matrix.comm)


def as_aij(matrix: Any, name: str) -> Any:
    # PETSc would convert the last four by a product for each column.
    if not matrix.assembled or matrix.type in ("shell", "mffd", "python", "schurcomplement"):
        raise Error(f"{name} must be an assembled PETSc matrix that has entries; its type is {matrix.type}.")
    if matrix.type in ("seqaij", "mpiaij"):
        return matrix
    return matrix.convert("aij", sys.modules["petsc4py.PETSc"].Mat())


def modes_of(space: Any) -> Any:
    """Those of a NullSpace, as columns. The constant alone is what multigrid assumes, and gives None."""
    columns = [vector.array_r for vector in space.getVecs()] if space else []
    return np.column_stack([np.ones(len(columns[0]))] * space.hasConstant() + columns) if columns else None


def nest_places(nest: Any) -> tuple[list[Any], list[Any]]:
    """Where a nest's own index sets put each field among this rank's rows, and among its columns."""
    def places(index_sets: Any, first: int, end: int) -> list[Any]:
        found = [index_set.indices - first for index_set in index_sets]
        if not np.array_equal(np.sort(np.concatenate(found)), np.arange(end - first)):
            raise Error("the index sets of the nest must list each row once, on the rank that owns it.")
        return found
    rows, columns = nest.getNestISs()
    return places(rows, *nest.getOwnershipRange()), places(columns, *nest.getOwnershipRangeColumn())


def communicator_of(given: Any) -> Optional[Any]:
    """That of the first petsc4py matrix in a table, if there is one."""
    if isinstance(given, (list, tuple)) or isinstance(given, np.ndarray) and given.dtype == object:
        return next((comm for comm in map(communicator_of, given) if comm is not None), None)
    return given.comm if is_petsc(given, "Mat") and given else None
