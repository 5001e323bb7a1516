"""Reading a system folder quickly, in a process that is timed. Each file is converted once."""
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sparse


def parsed(path: Path) -> Any:
    with path.open() as file:
        is_sparse = "coordinate" in file.readline()
        shape = [int(word) for word in file.readline().split()]
        numbers = np.fromfile(file, sep=" ")
    if not is_sparse:
        return numbers
    rows, columns, values = numbers.reshape(-1, 3).T
    return sparse.csr_matrix((values, (rows.astype(int) - 1, columns.astype(int) - 1)), shape[:2])


def load(path: Path) -> Any:
    """None if there is no such file. A table comes column after column."""
    binary = path.with_suffix(".npz")
    if binary.exists():
        return sparse.load_npz(binary)
    content = parsed(path) if path.exists() else None
    if sparse.issparse(content):
        sparse.save_npz(binary, content, compressed=False)
    return content


def blocks_in(folder: Path) -> tuple[list[list[Any]], list[Any]]:
    loads = [load(path) for path in sorted(folder.glob("b?.mtx"))]
    return [[load(folder / f"A{i}{j}.mtx") for j in range(len(loads))] for i in range(len(loads))], loads


def peak_megabytes() -> float:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
