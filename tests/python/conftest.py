"""The built module, and systems with their direct solutions."""
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "drivers/examples"
sys.path[:0] = PATHS = [str(Path(os.environ["TRACECAP_BUILD"]) / "python"), str(HERE.parent / "support"), str(HERE)]

import couplings  # noqa: E402

# The family, its cells, the wall's conductance, and whether that is a penalty.
FORMS = {"exact": ("fractures", 40, math.inf, False), "leaky": ("sealed", 9, 100, False),
         "penalty": ("fractures", 40, 1e4, True), "cells": ("membranes", 32, 10, False),
         "immersed": ("immersed", 40, math.inf, False), "fibres": ("fibres", 6, 1e3, False),
         "fibres by penalty": ("fibres", 6, 1e3, True)}


def system(form="exact", kappa1=10):
    """Blocks, loads and coordinates."""
    name, cells, gamma, penalty = FORMS[form]
    coupling = getattr(couplings, name)(cells, kappa1)
    return *coupling.blocks(gamma, penalty), coupling.coordinates


def direct(blocks, loads):
    x = spsolve(sp.bmat(blocks, "csc"), np.concatenate(loads))
    return np.split(x, np.cumsum([len(load) for load in loads])[:-1])


def assert_close(fields, expected):
    assert len(fields) == len(expected)
    for k, (x, y) in enumerate(zip(fields, expected)):
        assert x.shape == y.shape and np.linalg.norm(x - y) <= 1e-5 * np.linalg.norm(y), k


def python(*arguments, ranks=1, **options):
    """A fresh interpreter, without what Open MPI has put into this one's environment."""
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    return subprocess.Popen([*launcher, sys.executable, *map(str, arguments)], text=True, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE, env={**os.environ, "PYTHONPATH": os.pathsep.join(PATHS)}, **options)


def assert_clean_exit(process, leaves_a_solver=False):
    """Tpetra 16 remarks on a solver that could not be destroyed."""
    out, errors = process.communicate(timeout=600)
    errors = re.sub(".*Did a Tpetra object live past.*\n", "", errors) if leaves_a_solver else errors
    assert process.returncode == 0 and not errors, out + errors
    return out
