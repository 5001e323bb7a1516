"""An elastic capsule relaxes in a closed box of Stokes flow, by implicit steps of the immersed boundary method.

    [ A  G   0    J^T ] [u]   [  0  ]      A, G  the Laplacian and the gradient on a staggered grid
    [G^T 0   0     0  ] [p] = [  0  ]      J     takes u to the capsule's points X, and changes its graph as they move
    [ 0  0  dt K  -I  ] [V]   [-K X ]      K     the springs between the points
    [ J  0  -I     0  ] [f]   [  0  ]

usage: moving_capsule.py [CELLS]
"""
import sys
import time
import warnings
from typing import Any

import numpy as np
import scipy.sparse as sparse

import tracecap


def fluid(cells: int) -> tuple[Any, Any]:
    """A and G, with the velocity's x components first."""
    rise = sparse.eye(cells - 1, cells, 1) - sparse.eye(cells - 1, cells)
    at_faces, at_centres = rise @ rise.T, rise.T @ rise + sparse.diags(np.r_[2, np.zeros(cells - 2), 2])
    laplacian = sparse.block_diag([sparse.kronsum(at_centres, at_faces), sparse.kronsum(at_faces, at_centres)])
    gradient = sparse.vstack([sparse.kron(rise, sparse.eye(cells)), sparse.kron(sparse.eye(cells), rise)])
    return laplacian, gradient / cells


def interpolation(points: Any, cells: int) -> Any:
    """J, with Peskin's cosine as the delta function."""
    def delta(x: Any, grid: Any) -> Any:
        distance = x[:, None] * cells - grid
        return sparse.csr_matrix((abs(distance) < 2) * (1 + np.cos(np.pi * distance / 2)) / 4)

    def weights(across: Any, along: Any) -> Any:
        return sparse.vstack([sparse.kron(x, y) for x, y in zip(delta(points[0], across), delta(points[1], along))])
    faces, centres = np.arange(1, cells), np.arange(cells) + 0.5
    return sparse.block_diag([weights(faces, centres), weights(centres, faces)])


def relax(cells: int, steps: int = 10, dt: float = 0.3) -> Any:
    """Returns the points: their x, and their y."""
    laplacian, gradient = fluid(cells)
    count = cells // 2 * 2
    angle = 2 * np.pi * np.arange(count) / count
    points = 0.5 + np.array([0.28 * np.cos(angle), 0.16 * np.sin(angle)])
    edges = sparse.eye(count, k=1) + sparse.eye(count, k=1 - count) - sparse.eye(count)
    springs, identity = sparse.block_diag([edges.T @ edges] * 2) * count / 2, sparse.eye(2 * count)

    solver = None
    for step in range(steps):
        tie = interpolation(points, cells)
        blocks = [[laplacian, gradient, None, tie.T], [gradient.T, None, None, None],
                  [None, None, dt * springs, -identity], [tie, None, -identity, None]]
        started = time.perf_counter()
        if solver is None:
            solver = tracecap.Solver(blocks)
        else:
            solver.update(blocks)
        ready = time.perf_counter()
        result = solver.solve([None, None, -springs @ points.ravel(), None])
        points += dt * result.x[2].reshape(2, -1)
        print(f"step {step}: setup {ready - started:.3f} s, solve {time.perf_counter() - ready:.3f} s, "
              f"{result.iterations} iterations, width over height {np.ptp(points[0]) / np.ptp(points[1]):.3f}")
    return points


if __name__ == "__main__":
    # In a closed box the pressure is known only up to a constant.
    warnings.filterwarnings("ignore", "The system is singular")
    relax(int(sys.argv[1]) if len(sys.argv) > 1 else 128)
