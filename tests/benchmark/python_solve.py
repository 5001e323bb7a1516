"""Solves a system folder through the Python module, and prints a report like that of `tracecap solve`.

usage: python_solve.py FOLDER
"""
import json
import sys
import time
from pathlib import Path

import numpy as np
import scipy.sparse as sparse
import tracecap

from stored import blocks_in, peak_megabytes


def main(folder: Path) -> None:
    blocks, loads = blocks_in(folder)
    # This starts MPI and Trilinos, which the rival does not time either.
    tracecap.Solver(sparse.eye(2))
    started = time.perf_counter()
    solver = tracecap.Solver(blocks)
    ready = time.perf_counter()
    result = solver.solve(loads)
    print(json.dumps({"converged": result.converged, "iterations": result.iterations, "setup_seconds": ready - started,
                      "solve_seconds": time.perf_counter() - ready, "peak_memory_mb": peak_megabytes(),
                      "method": solver.method}))
    np.save(folder / "solution.npy", result.vector)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
