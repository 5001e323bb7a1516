"""From the matrices and vectors of SciPy and petsc4py to the plain arrays of the C++ entry."""
import copy
from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ._core import Error
from ._petsc import as_aij, blocks_of, is_nest, is_petsc, modes_of, nest_places

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

TABLES = ("coordinates", "null_space")
MATRICES = ("interface_stiffness", "interface_mass", "trace", "uncoupled_bulk", "uncoupled_interface")


@dataclass
class Csr:
    width: int
    starts: Indices
    columns: NDArray[Union[np.int32, np.int64]]
    values: Array


def is_list(given: Any) -> bool:
    return isinstance(given, (list, tuple)) or isinstance(given, np.ndarray) and given.dtype == object


def reals(given: Any, name: str) -> Array:
    """In Fortran's order. It may be the caller's own array."""
    if np.ma.is_masked(given):
        raise Error(f"{name} has masked entries, whose hidden values would be used. Say what they are with filled().")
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
        width, (starts, columns, values) = given.size[1], as_aij(given, name).getValuesCSR()
    elif scipy.sparse.issparse(given) or isinstance(given, np.ndarray) and given.ndim == 2:
        # SciPy's own conversions of the type would sort the caller's matrix.
        rows = given.tocsr() if scipy.sparse.issparse(given) else scipy.sparse.csr_matrix(reals(given, name))
        width, starts, columns, values = rows.shape[-1], rows.indptr, rows.indices, rows.data
    else:
        raise Error(f"{name} has the type {type(given).__name__}. Its entries are needed: give a SciPy sparse matrix, "
                    "a petsc4py Mat, a NumPy array of two dimensions, or None for zero.")
    if len(starts) == 0 or starts[-1] > min(len(columns), len(values)):
        raise Error(f"{name} has fewer entries than its row offsets say.")
    columns = np.ascontiguousarray(columns, np.int32 if columns.dtype == np.int32 else np.int64)
    return Csr(width, np.ascontiguousarray(starts, np.int64), columns, reals(values, name))


def rows_of_blocks(given: Any) -> list[list[Any]]:
    if not is_list(given):
        return blocks_of(given)
    if not all(is_list(row) for row in given):
        raise Error("the blocks must be a list of rows, each a list of matrices: [[A, B.T], [B, None]].")
    return [list(row) for row in given]


def supplied_arrays(given: dict[str, Any]) -> dict[str, Union[Array, Csr, None]]:
    for name in given.keys() - {*TABLES, *MATRICES}:
        raise Error(f"there is no argument {name!r}. What can be supplied: {', '.join(TABLES + MATRICES)}.")
    given = {name: modes_of(value) if is_petsc(value, "NullSpace") else value for name, value in given.items()}
    return {name: table(value, name) if name in TABLES else csr(value, name)
            for name, value in given.items() if value is not None}


def whole_numbers(given: Any) -> Indices:
    values = reals(given.indices if is_petsc(given, "IS") else given, "fields")
    if values.ndim != 1 or not ((values == np.round(values)) & (values >= 0) & (values < 2**53)).all():
        raise Error("fields must hold the field of each row, or the rows of each field: whole numbers, counted from 0.")
    return values.astype(np.int64)


def given_fields(fields: Any) -> Union[Indices, list[Indices], None]:
    """The field of each row, or a list with the rows of each field."""
    if fields is None:
        return None
    if is_list(fields) and not all(np.isscalar(item) for item in fields):
        if any(getattr(rows, "dtype", None) == bool for rows in fields):
            raise Error("fields holds masks. Give the numbers of each field's rows, as numpy.flatnonzero does.")
        return [whole_numbers(rows) for rows in fields]
    return whole_numbers(fields)


class Layout:
    """Where each field lies in this rank's part of the caller's vectors."""

    def __init__(self, places: list[Any], rows: int, is_stacked_for_solver: bool = False) -> None:
        self.places: list[Any] = places
        self.rows = rows
        self.order = np.concatenate(places) if is_stacked_for_solver else None
        if self.order is not None and (np.diff(self.order) > 0).all():
            self.order, self.places = None, Layout.in_turn([len(place) for place in places]).places

    @staticmethod
    def in_turn(sizes: list[int]) -> "Layout":
        ends = np.cumsum(sizes).tolist()
        return Layout([slice(end - size, end) for end, size in zip(ends, sizes)], sum(sizes))

    def joined(self, given: Any, name: str) -> Array:
        """All rows, given as such or as one array per field. None in place of an array is zero."""
        if is_petsc(given, "Vec") and given.type == "nest":
            given = given.getNestSubVecs()
        if not is_list(given) or all(np.isscalar(item) for item in given):
            return reals(given, name)
        if len(given) != len(self.places):
            raise Error(f"{name} has {len(given)} parts, and the system has {len(self.places)} fields.")
        parts = [None if part is None else reals(part, f"part {k} of {name}") for k, part in enumerate(given)]
        columns = max((part.shape[1:] for part in parts if part is not None), default=())
        whole = np.zeros((self.rows, *columns), order="F")
        for k, (part, place) in enumerate(zip(parts, self.places)):
            shape = whole[place].shape
            if part is not None and part.shape != shape and (*part.shape, 1) != shape:
                raise Error(f"part {k} of {name} has the shape {part.shape}, but must have {shape}.")
            if part is not None:
                whole[place] = part.reshape(shape)
        return whole

    def for_solver(self, values: Array, name: str) -> Array:
        """As a table in the solver's order. It may be the caller's own array."""
        columns = table(values, name)
        return columns if self.order is None or len(columns) != self.rows else np.asfortranarray(columns[self.order])

    def from_solver(self, columns: Array) -> Array:
        if self.order is None:
            return columns
        placed = np.empty_like(columns)
        placed[self.order] = columns
        return placed


class System:
    """This rank's part of a system."""

    def __init__(self, blocks: Any, fields: Any, supplied: dict[str, Union[Array, Csr, None]]) -> None:
        self.blocks = [[csr(block, f"block ({i},{j})") for j, block in enumerate(row)]
                       for i, row in enumerate(rows_of_blocks(blocks))]
        self.nest_places = nest_places(blocks) if is_nest(blocks) else None
        self.supplied = supplied
        self.rows = next((len(block.starts) - 1 for row in self.blocks[:1] for block in row if block), 0)
        self.fields = given_fields(fields)
        self.rows_of_fields: Optional[list[Indices]] = None

    def place_fields(self, first_row: int, all_rows: int, count: int) -> None:
        """Given the number of this rank's first row, and of the rows and fields of all ranks."""
        if isinstance(self.fields, list):
            if any(((rows < 0) | (rows >= all_rows)).any() for rows in self.fields):
                raise Error(f"fields lists a row that is not among the matrix's {all_rows}. Count them from 0.")
            self.rows_of_fields = [rows[(rows >= first_row) & (rows < first_row + self.rows)] - first_row
                                   for rows in self.fields]
        elif self.fields is not None:
            if len(self.blocks) == 1 and len(self.fields) != self.rows:
                raise Error(f"fields names the field of {len(self.fields)} rows, and the matrix has {self.rows}.")
            if count > all_rows:
                raise Error(f"fields goes up to {count - 1}. Number the fields 0, 1, 2 without gaps.")
            ends = np.cumsum(np.bincount(self.fields, minlength=count))
            self.rows_of_fields = np.split(np.argsort(self.fields, kind="stable"), ends[:-1])

    def follow_fields(self, name: str) -> None:
        """Brings a table with a row for each unknown from the order of the caller's vectors into that of the fields."""
        places, given = self.nest_places[1] if self.nest_places else self.rows_of_fields, self.supplied.get(name)
        if places and isinstance(given, np.ndarray) and len(given) == sum(map(len, places)):
            self.supplied[name] = np.asfortranarray(given[np.concatenate(places)])

    def field_count(self) -> int:
        """As far as this rank knows."""
        return int(self.fields.max(initial=0)) + 1 if isinstance(self.fields, np.ndarray) else 0

    def keep_only_own_copies(self) -> None:
        """Once the solver has the blocks. The caller may now change what was supplied."""
        self.blocks = []
        self.supplied = copy.deepcopy(self.supplied)

    def layouts(self, sizes: list[int]) -> tuple[Layout, Layout]:
        """Those of b and of x, given this rank's rows in each field that the solver has found."""
        if self.nest_places is not None and len(sizes) == len(self.nest_places[0]):
            rows, columns = self.nest_places
            return Layout(rows, sum(sizes), True), Layout(columns, sum(sizes), True)
        layout = Layout.in_turn(sizes) if self.rows_of_fields is None else Layout(self.rows_of_fields, sum(sizes))
        return layout, layout
