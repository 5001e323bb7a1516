"""The module leaves the interpreter's process as usable as it found it."""
import pytest
from conftest import assert_clean_exit, python

SOLVE = """
import os, sys, numpy, scipy.sparse, tracecap
rank, ranks = (int(os.environ.get("OMPI_COMM_WORLD_" + name, name == "SIZE")) for name in ("RANK", "SIZE"))
solver = tracecap.Solver(2 * scipy.sparse.eye(3, 3 * ranks, 3 * rank))
assert numpy.allclose(solver.solve(numpy.arange(3)).vector, [0, 0.5, 1])
"""


def test_a_child_may_run_mpirun():
    script = SOLVE + "import subprocess; subprocess.run(['mpiexec', '-n', '2', 'echo', 'child'], check=True)"
    assert assert_clean_exit(python("-c", script)).count("child") == 2


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_forked_child_may_exit(ranks):
    script = SOLVE + """
if os.fork() == 0:
    sys.exit(0)
assert os.wait()[1] == 0 and solver.solve(numpy.arange(3)).converged
print("done")"""
    assert assert_clean_exit(python("-W", "ignore", "-c", script, ranks=ranks)).count("done") == ranks


@pytest.mark.parametrize("ending", ["sys.exit('a mistake')", "raise ValueError('a mistake')"])
def test_a_rank_that_fails_ends_the_job(ending):
    process = python("-c", SOLVE + f"if rank == 1: {ending}\nsolver.solve(numpy.arange(3))", ranks=2)
    assert "a mistake" in process.communicate(timeout=120)[1] and process.returncode != 0


def test_an_expected_failure_of_pytest_does_not(tmp_path):
    (tmp_path / "test_it.py").write_text(SOLVE + "import pytest\n@pytest.mark.xfail\ndef test(): assert False")
    process = python("-m", "pytest", "-q", "-p", "no:cacheprovider", "test_it.py", ranks=2, cwd=tmp_path)
    assert assert_clean_exit(process).count("1 xfailed") == 2


def test_mpi_may_end_before_a_solver():
    script = "from mpi4py import MPI" + SOLVE + """
MPI.Finalize()
try:
    solver.solve(numpy.arange(3))
except tracecap.Error as error:
    print(error)
del solver"""
    assert "MPI has been finalized" in assert_clean_exit(python("-c", script), leaves_a_solver=True)


@pytest.mark.parametrize("other", ["sys.modules['mpi4py.MPI'] = SimpleNamespace(Get_library_version=lambda: 'MPICH')\n"
                                   "comm = SimpleNamespace(py2f=lambda: 0x44000000)",
                                   "comm = SimpleNamespace(fortran=0x44000000)"], ids=["mpi4py", "petsc4py"])
def test_a_communicator_of_another_mpi_is_refused(other):
    script = f"""
import sys, numpy, tracecap
from types import SimpleNamespace
{other}
try:
    tracecap.Solver(numpy.eye(2), comm=comm)
except tracecap.Error as error:
    print(error)"""
    assert "Build both on the same" in assert_clean_exit(python("-c", script))


@pytest.mark.parametrize("xml", ["qcap", "wcap"])
def test_a_clean_exit_after_belos(xml):
    script = f"""
import conftest, tracecap
blocks, loads, _ = conftest.system()
solver = tracecap.Solver(blocks, "{xml}")
print(solver.solve(loads).converged)"""
    assert assert_clean_exit(python("-c", script)) == "True\n"
