"""What the calls give back."""
from dataclasses import dataclass, field
from typing import Optional

from ._arrays import Array
from ._core import Error


@dataclass(frozen=True)
class Result:
    """A solution and its accuracy. Under MPI the arrays hold this rank's rows."""

    x: list[Array] = field(repr=False)
    """One array per field, with a column per right-hand side if b had columns."""
    vector: Array = field(repr=False)
    """The same values in the order of the system's rows."""
    converged: bool
    iterations: int
    """Summed over the right-hand sides."""
    relative_residual: float
    limited_by_rounding: bool
    """Whether no vector of doubles is sure to meet the tolerance."""
    error_estimates: list[float]
    """Each field's largest error, over the field's range."""
    absolute_errors: list[float]
    advice: str
    """Why the solve failed, and what to try."""
    note: str
    """Which fields rounding stopped and how many digits they have, and what a singular system leaves free."""
    notes: list[str]
    """That note, and the warnings of the setup and of this solve."""


class NotConverged(Error):
    """The solve failed. The message says why, and `result` holds how far it got."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return (f"the solve did not converge. It stopped after {self.result.iterations} iterations, at a relative "
                f"residual of {self.result.relative_residual:.2g}.\n{self.result.advice}")


class SolverWarning(UserWarning):
    """Something that may make a solve slow, or its result less exact than was asked for."""


@dataclass(frozen=True)
class Field:
    """One field of a `Diagnosis`."""

    size: int
    role: str
    """One of bulk, interface and multiplier."""
    identity_rows: int
    smallest_scale: float
    largest_scale: float
    holds: str = ""
    """What it holds of a flow, such as "velocity" or "flux and pressure"."""


@dataclass(frozen=True)
class Diagnosis:
    """What a system is, in the fields of the report of `tracecap check`."""

    fields: list[Field]
    symmetric: bool
    bulk_floats: bool
    """Whether a part of the bulk has neither a Dirichlet condition nor a reaction."""
    free_motions: int
    """How many constants or rigid motions the system leaves free."""
    problem: str
    """Why no method applies, with the remedy; empty if one does."""
    recommended_xml: str
    reason: str
    connected_parts: Optional[int] = None
    """This and the rest describe the interface field, if there is one."""
    floating_parts: Optional[int] = None
    epsilon: Optional[float] = None
    shares_space: Optional[bool] = None
