"""From the matrices and vectors of SciPy and petsc4py to the plain arrays of the C++ entry."""
import copy
import sys
from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ._core import Error

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

TABLES = ("coordinates", "null_space")
MATRICES = ("interface_stiffness", "interface_mass", "trace", "uncoupled_bulk", "uncoupled_interface")


@dataclass
class Csr:
    width: int
    starts: Indices
    columns: Indices
    values: Array


def is_petsc(given: Any, kind: str) -> bool:
    petsc = sys.modules.get("petsc4py.PETSc")
    return petsc is not None and isinstance(given, getattr(petsc, kind))


def is_list(given: Any) -> bool:
    return isinstance(given, (list, tuple)) or isinstance(given, np.ndarray) and given.dtype == object


def reals(given: Any, name: str) -> Array:
    """In Fortran's order. It may be the caller's own array."""
    values = np.asarray(given.array_r if is_petsc(given, "Vec") else given)
    if values.dtype.kind not in "biuf":
        found = values.dtype if isinstance(given, (np.ndarray, list)) else type(given).__name__
        raise Error(f"{name} must be an array of real numbers, not of {found}.")
    return np.asarray(values, np.float64, order="F")


def table(given: Any, name: str) -> Array:
    """A vector becomes one column."""
    values = reals(given, name)
    if values.ndim not in (1, 2):
        raise Error(f"{name} must have one or two dimensions, not {values.ndim}.")
    return values[:, None] if values.ndim == 1 else values


def csr(given: Any, name: str) -> Optional[Csr]:
    if given is None or is_petsc(given, "Mat") and not given:
        return None
    if is_petsc(given, "Mat"):
        if not given.assembled or "aij" not in given.type or "sbaij" in given.type:
            raise Error(f"{name} must be an assembled PETSc matrix of type aij; its type is {given.type}.")
        width, (starts, columns, values) = given.size[1], given.getValuesCSR()
    elif scipy.sparse.issparse(given) or isinstance(given, np.ndarray) and given.ndim == 2:
        # SciPy's own conversions of the type would sort the caller's matrix.
        rows = given.tocsr() if scipy.sparse.issparse(given) else scipy.sparse.csr_matrix(reals(given, name))
        width, starts, columns, values = rows.shape[-1], rows.indptr, rows.indices, rows.data
    else:
        raise Error(f"{name} has the type {type(given).__name__}. Its entries are needed: give a SciPy sparse matrix, "
                    "a petsc4py Mat, a NumPy array of two dimensions, or None for zero.")
    if len(starts) == 0 or starts[-1] > min(len(columns), len(values)):
        raise Error(f"{name} has fewer entries than its row offsets say.")
    return Csr(width, np.ascontiguousarray(starts, np.int64), np.ascontiguousarray(columns, np.int64),
               reals(values, name))


def rows_of_blocks(given: Any) -> list[list[Any]]:
    if is_petsc(given, "Mat") and given.type == "nest":
        rows, columns = given.getNestSize()
        return [[given.getNestSubMatrix(i, j) for j in range(columns)] for i in range(rows)]
    if not is_list(given):
        return [[given]]
    if not all(is_list(row) for row in given):
        raise Error("the blocks must be a list of rows, each a list of matrices: [[A, B.T], [B, None]].")
    return [list(row) for row in given]


def petsc_handle(given: Any) -> Optional[int]:
    """Fortran's handle of the communicator of the first petsc4py matrix, if there is one."""
    if is_list(given):
        return next((handle for handle in map(petsc_handle, given) if handle is not None), None)
    return int(given.comm.fortran) if is_petsc(given, "Mat") and given else None


def supplied_arrays(given: dict[str, Any]) -> dict[str, Union[Array, Csr, None]]:
    for name in given.keys() - {*TABLES, *MATRICES}:
        raise Error(f"there is no argument {name!r}. What can be supplied: {', '.join(TABLES + MATRICES)}.")
    return {name: table(value, name) if name in TABLES else csr(value, name)
            for name, value in given.items() if value is not None}


class System:
    """This rank's part of a system, and where each field lies in its vectors."""

    def __init__(self, blocks: Any, fields: Any, supplied: dict[str, Union[Array, Csr, None]]) -> None:
        self.blocks = [[csr(block, f"block ({i},{j})") for j, block in enumerate(row)]
                       for i, row in enumerate(rows_of_blocks(blocks))]
        self.sizes = [next((len(block.starts) - 1 for block in row if block), 0) for row in self.blocks]
        self.supplied = supplied
        self.fields: Optional[Indices] = None
        if fields is not None:
            given = reals(fields, "fields")
            if given.ndim != 1 or not ((given == np.round(given)) & (abs(given) < 2**31)).all():
                raise Error("fields must hold one whole number for each row, counted from 0.")
            self.fields = given.astype(np.int64)

    def keep_only_own_copies(self) -> None:
        """Once the solver has the blocks. The caller may now change what was supplied."""
        self.blocks = []
        self.supplied = copy.deepcopy(self.supplied)

    def places(self, count: int) -> list[Any]:
        """The rows of each of `count` fields."""
        if self.fields is not None:
            return [self.fields == k for k in range(count)]
        ends = np.cumsum(self.sizes).tolist()
        return [slice(end - size, end) for end, size in zip(ends, self.sizes)]

    def stacked(self, given: Any, name: str) -> Array:
        """All rows, given as such or as one array per field. None in place of an array is zero."""
        if is_petsc(given, "Vec") and given.type == "nest":
            given = given.getNestSubVecs()
        if not is_list(given) or all(np.isscalar(item) for item in given):
            return reals(given, name)
        count = len(self.sizes) if self.fields is None else max(len(given), self.fields.max(initial=0) + 1)
        if len(given) != count:
            raise Error(f"{name} has {len(given)} parts, and the system has {count} fields.")
        parts = [None if part is None else reals(part, f"part {k} of {name}") for k, part in enumerate(given)]
        columns = max((part.shape[1:] for part in parts if part is not None), default=())
        whole = np.zeros((sum(self.sizes), *columns), order="F")
        for k, (part, place) in enumerate(zip(parts, self.places(count))):
            shape = whole[place].shape
            if part is not None and part.shape != shape and (*part.shape, 1) != shape:
                raise Error(f"part {k} of {name} has the shape {part.shape}, but must have {shape}.")
            if part is not None:
                whole[place] = part.reshape(shape)
        return whole
