"""Solves systems that tie a bulk field to a field on an embedded curve or surface.

    solver = tracecap.Solver([[A_U, None, B.T], [None, A, -M], [B, -M, None]])
    u, v, p = solver.solve([b_u, b_v, b_p]).x

Under mpirun every call is collective. Each rank passes its own rows, with global columns.
"""
from ._core import Error, version
from ._results import Diagnosis, Field, NotConverged, Result, SolverWarning
from ._solver import Solver, check, timers

__all__ = ["Diagnosis", "Error", "Field", "NotConverged", "Result", "Solver", "SolverWarning", "check", "timers"]
__version__ = version

Error.__module__ = __name__
Error.__doc__ = "Bad input, with its cause and remedy. All ranks raise it together."
