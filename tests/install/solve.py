"""Solves with an installed module, by default and with a shipped list: a chain whose end is tied to a value."""
import os

import numpy as np
import scipy.sparse as sp

import tracecap

rank, ranks = (int(os.environ.get("OMPI_COMM_WORLD_" + name, name == "SIZE")) for name in ("RANK", "SIZE"))
n = 3000
chain, tie = sp.diags([-1, 2, -1], [-1, 0, 1], (n, n), "csr"), sp.eye(1, n, n - 1, format="csr")
rows, ties = np.array_split(np.arange(n), ranks)[rank], np.arange(rank == 0)
for xml in (None, "embedded"):
    solver = tracecap.Solver([[chain[rows], tie.T.tocsr()[rows]], [tie[ties], None]], xml)
    assert np.allclose(solver.solve([None, np.ones(len(ties))]).x[0], (rows + 1) / n, rtol=0, atol=1e-6)
