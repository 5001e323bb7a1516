"""With no options, whatever a direct solver solves is solved."""
from contextlib import nullcontext

import numpy as np
import pytest
import scipy.sparse as sp
from conftest import HERE, assert_clean_exit, couplings, python
from mpi4py import MPI

import demanding
import hard_cases
import tracecap
from hard_cases import Spread, indefinite, method

pytestmark = pytest.mark.filterwarnings("error::tracecap.SolverWarning")


@pytest.mark.parametrize("case", [(160, 2, 1e3, False), (160, 2, 1e3, True), (400, 2, 1e3, True), (160, 2, 30, True),
                                  (160, 2, 1e4, False), (20, 3, 1e3, False)], ids=str)
def test_multigrid_serves_advection(case):
    hard_cases.advection(MPI.COMM_SELF, [case])


@pytest.mark.parametrize("name", hard_cases.HARD)
def test_auto_turns_to_a_direct_solve_and_remembers(name):
    hard_cases.fallback(MPI.COMM_SELF, [name])


def test_permuted_rows_in_any_units():
    hard_cases.permuted_rows(MPI.COMM_SELF)


@pytest.mark.parametrize("seed", [0, 2, 4])
@pytest.mark.parametrize("noise", [1e-10, 1e-12, 1e-14, 1e-22, 1e-30])
def test_diagonal_blocks_of_round_off_give_no_false_success(noise, seed):
    box, random = couplings.Box(30, 2), np.random.default_rng(seed)
    laplacian = box.laplacian()[box.inner][:, box.inner]
    own, x = sp.diags(noise * (1 + random.random(29**2))), 1 + random.random((2, 29**2))
    blocks = [[own, laplacian], [laplacian, own]]
    try:
        assert abs(tracecap.Solver(blocks).solve(sp.bmat(blocks) @ x.ravel()).vector - x.ravel()).max() < 1e-5
    except tracecap.NotConverged as failure:
        assert noise < 1e-14 and "round-off" in str(failure)


def test_bands_that_fill_in():
    hard_cases.bands_that_fill_in(MPI.COMM_SELF)


def test_a_factorization_that_does_not_fit_is_refused():
    assert "done" in assert_clean_exit(python(HERE / "ranks.py", "memory_cap"))


@pytest.mark.parametrize("keys", [{"Type": "Embedded", "limit": 100}, {"Type": "Auto", "limit": 5},
                                  {"Type": "Auto", "Bulk_Inverse_Type": "Multigrid", "limit": 100}], ids=str)
def test_what_the_user_has_named_is_not_replaced(keys):
    system = Spread(MPI.COMM_SELF, indefinite(100, 2))
    solver = system.solver(method(**keys))
    with pytest.raises(tracecap.NotConverged, match="limit of"):
        solver.solve(system.load)
    assert solver.method.startswith("Embedded") and solver.direct_unknowns < len(system.load) / 4


@pytest.mark.parametrize("make, cells", [(demanding.transport, 100), (demanding.mortars, 8), (demanding.fibres, 12)])
def test_auto_keeps_iterating_where_that_works(make, cells):
    system = Spread(MPI.COMM_SELF, make(cells))
    solver = system.solver()
    assert not solver.solve(system.load).notes and solver.method.startswith("Embedded")


def test_a_system_that_is_mostly_band_is_factored_at_once():
    """Its zero diagonal also ruins the ordering of KLU2, so that MUMPS takes over."""
    box = couplings.Box(160, 2)
    own = box.laplacian()[box.inner][:, box.inner]
    rise = sp.eye(own.shape[0] - 1, own.shape[0]) - 0.5 * sp.eye(own.shape[0] - 1, own.shape[0], 1)
    solver = tracecap.Solver([[own, rise.T], [rise, None]])
    assert solver.method == "Direct, because most unknowns lie next to one interface"
    u, p = np.random.default_rng(1).random((2, own.shape[0]))
    result = solver.solve([own @ u + rise.T @ p[1:], rise @ u])
    assert np.allclose(result.vector, np.r_[u, p[1:]], rtol=0, atol=1e-8)


def test_a_direct_solve_keeps_dirichlet_rows_and_free_constants():
    blocks, loads = couplings.adrift(40).blocks(1e3)
    # Indefinite, with rows that still sum to zero.
    blocks[0][0] = blocks[0][0] - 0.15 * blocks[0][0] @ blocks[0][0]
    matrix = sp.bmat(blocks, "csr")
    fields = np.repeat(np.arange(3), [len(load) for load in loads])
    x = np.random.default_rng(2).random(len(fields))
    is_fixed = np.arange(len(fields)) < 41
    for form in (matrix, sp.diags(1.0 - is_fixed) @ matrix + sp.diags(1.0 * is_fixed)):
        solver = tracecap.Solver(form, fields=fields)
        with pytest.warns(tracecap.SolverWarning, match="up to a constant") if form is matrix else nullcontext():
            error = solver.solve(form @ x).vector - x
        assert solver.method.startswith("Direct")
        assert np.ptp(error[fields < 2]) < 1e-5 and abs(error[fields == 2]).max() < 1e-5
        assert form is matrix or abs(error).max() < 1e-5


def test_repeated_constraints_in_a_band_that_fills_in():
    system = demanding.mortars(8)
    (own, _), (jump, _) = system.blocks
    twice = sp.vstack([jump, jump[:40]])
    with pytest.warns(tracecap.SolverWarning, match="rank-deficient"):
        solver = tracecap.Solver([[own, twice.T], [twice, None]], "embedded")
    u = solver.solve([system.loads[0], np.zeros(twice.shape[0])]).x[0]
    assert np.allclose(u, hard_cases.direct(system.blocks, system.loads)[0], rtol=0, atol=1e-5)
