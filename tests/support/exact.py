"""The exact solution of a system as it is stored, to judge each field against."""
import math
from typing import Any, Optional

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu


def exact_products(a: Any, b: Any) -> list[Any]:
    """Four arrays whose sum is a * b without rounding: halves of 26 bits multiply exactly."""
    def cut(values: Any) -> tuple[Any, Any]:
        fraction, exponent = np.frexp(values)
        leading = np.ldexp(np.round(np.ldexp(fraction, 26)), exponent - 26)
        return leading, values - leading
    return [p * q for p in cut(a) for q in cut(b)]


def subtract_exactly(rows: list[list[float]], matrix: Any, x: Any) -> None:
    """Each row is a sum, kept as three terms that do not overlap."""
    terms = np.transpose(exact_products(-matrix.data, x[matrix.indices])).ravel().tolist()
    for i, (start, end) in enumerate(zip(4 * matrix.indptr, 4 * matrix.indptr[1:])):
        pending = rows[i] + terms[start:end]
        rows[i] = []
        for _ in range(3):
            rows[i].append(math.fsum(pending))
            pending.append(-rows[i][-1])


def equilibrated(matrix: Any, sizes: list[int]) -> tuple[Any, Any]:
    """Factors for the rows and the columns that bring the largest entry of each near 1.

    Many do, and most are poor. So the fields' own units go first, by a fit to the entries' logarithms.
    """
    entries = abs(matrix).tocoo()
    entries.eliminate_zeros()
    field = np.repeat(np.arange(len(sizes)), sizes)
    terms = sparse.hstack([sparse.eye(len(sizes), format="csr")[field[index]] for index in (entries.row, entries.col)])
    fit = np.linalg.lstsq((terms.T @ terms).toarray(), -terms.T @ np.log(entries.data), rcond=1e-12)[0]
    factors = [np.exp(half)[field] for half in np.split(fit, 2)]
    for _ in range(20):
        scaled = entries.data * factors[0][entries.row] * factors[1][entries.col]
        for factor, index in zip(factors, (entries.row, entries.col)):
            largest = np.zeros(len(factor))
            np.maximum.at(largest, index, scaled)
            factor /= np.sqrt(largest)
    return factors[0], factors[1]


def solution(blocks: list[list[Any]], loads: list[Any]) -> Optional[list[Any]]:
    """LU, refined with exact residuals. None if that does not settle, for a system within rounding of singular."""
    matrix = sparse.bmat(blocks, "csr")
    left, right = equilibrated(matrix, [len(load) for load in loads])
    try:
        factors = splu((sparse.diags(left) @ matrix @ sparse.diags(right)).tocsc())
    except RuntimeError:
        return None
    rows = [[value] for value in np.concatenate(loads).tolist()]
    ends = np.cumsum([len(load) for load in loads])[:-1]
    x = np.zeros(len(rows))
    for _ in range(40):
        step = right * factors.solve(left * np.array([row[0] for row in rows]))
        x += step
        if all(abs(e).max() <= 1e-11 * abs(field).max() for e, field in zip(np.split(step, ends), np.split(x, ends))):
            return list(np.split(x, ends))
        subtract_exactly(rows, matrix, step)
    return None


def wrong_fields(result: Any, expected: list[Any], target: float = 1e-5) -> dict[int, float]:
    """The fields of a result that break its promise, with their errors over their sizes."""
    wrong = {}
    for k, (x, y) in enumerate(zip(result.x, expected)):
        error, size = abs(x - y).max(), abs(y).max()
        has_four_digits = error <= 1e-4 * size and f"field {k} " in result.note
        if not (error <= target * (np.ptp(y) if len(y) > 1 else size) or has_four_digits):
            wrong[k] = error / size
    return wrong
