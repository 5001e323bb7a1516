"""-pc_type tracecap and tracecap.petsc.PC, and the examples that use them."""
import os
import re
import subprocess
from importlib.util import find_spec

import pytest
from conftest import EXAMPLES, HERE, python

from petsc_cases import CASES, LIBRARY

IN_C = f"-dll_append {LIBRARY} -pc_type tracecap"
IN_PYTHON = "-pc_type python -pc_python_type tracecap.petsc.PC"


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("kind", ["c", "python"])
@pytest.mark.parametrize("case", [case.__name__ for case in CASES])
def test_with_petsc4py(case, kind, ranks, tmp_path):
    process = python("-m", "mpi4py", HERE / "petsc_cases.py", kind, case, ranks=ranks, cwd=tmp_path)
    out, errors = process.communicate(timeout=600)
    assert process.returncode == 0 and out.count("done") == ranks, out + errors


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_c_program_with_snes_agrees_with_mumps(ranks):
    def figures(options):
        command = ["mpiexec", "-n", str(ranks), LIBRARY.parents[1] / "bin/snes", *options.split()]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ, timeout=300)
        assert done.returncode == 0 and not done.stderr, done.stderr
        return [float(word) for word in re.findall(r"\d[\d.]*", done.stdout)]
    steps, iterations, heat = figures(IN_C)
    exact_steps, _, exact_heat = figures("-pc_type lu -pc_factor_mat_solver_type mumps")
    assert steps == exact_steps > 1 and iterations <= 12 * steps and heat == pytest.approx(exact_heat, abs=2e-9)


@pytest.mark.skipif(find_spec("dolfinx") is None, reason="DOLFINx is not installed")
@pytest.mark.parametrize("options, ranks", [(IN_C, 1), (IN_C, 3), (IN_PYTHON, 2)], ids=["c", "c3", "python"])
def test_dolfinx_meets_the_closed_form(options, ranks, monkeypatch):
    monkeypatch.setenv("PETSC_OPTIONS", options)
    process = python(EXAMPLES / "dolfinx_fracture.py", ranks=ranks)
    out, errors = process.communicate(timeout=600)
    assert process.returncode == 0, errors
    iterations, *errors = map(float, re.search(r"(\d+) iterations; errors (\S+) in the rock and (\S+)", out).groups())
    assert iterations <= 12 and max(errors) < 3e-3
