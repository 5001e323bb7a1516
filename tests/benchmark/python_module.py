"""The Python module beside SciPy's LU and the C++ program, on the systems of couplings.py."""
import math
import sys
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

import couplings


def timed(work: Callable[[], Any], rounds: int) -> tuple[float, Any]:
    best = math.inf
    for _ in range(rounds):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result


def compare(build: Path, rounds: int, program_seconds: Callable[[couplings.Coupling], float]) -> None:
    sys.path.append(str(build / "python"))
    import tracecap
    print("| System | Unknowns | Setup | `update` | `solve` | The same in C++ | `splu` | Its solve |")
    print("|---|" + "--:|" * 7)
    for name, cells in [("fractures", 64), ("fractures", 256), ("fractures", 768), ("vessels", 16), ("vessels", 32)]:
        coupling = getattr(couplings, name)(cells, 1e3)
        blocks, loads = coupling.blocks(math.inf)
        setup, solver = timed(lambda: tracecap.Solver(blocks), rounds)
        update, _ = timed(lambda: solver.update(blocks), rounds)
        solve, _ = timed(lambda: solver.solve(loads), rounds)
        program = program_seconds(coupling)
        whole, b = scipy.sparse.bmat(blocks, "csc"), np.concatenate(loads)
        factor, lu = timed(lambda: scipy.sparse.linalg.splu(whole), 1)
        substitute, _ = timed(lambda: lu.solve(b), rounds)
        figures = " | ".join(f"{seconds:.2g}" for seconds in (setup, update, solve, program, factor, substitute))
        print(f"| {name}, {cells} cells | {len(b):,} | {figures} |", flush=True)
