"""Neither the answer nor the cost depends on how the unknowns were grouped into fields."""
import math

import numpy as np
import pytest
import scipy.sparse as sp
from conftest import assert_close, couplings, direct
from mpi4py import MPI

import grouping
import tracecap

pytestmark = pytest.mark.filterwarnings("error::tracecap.SolverWarning")


@pytest.mark.parametrize("name", grouping.SYSTEMS)
def test_any_grouping(name):
    grouping.any_grouping(MPI.COMM_SELF, [name])


def test_free_motions():
    grouping.free_motions(MPI.COMM_SELF)


def test_shapes_of_coordinates():
    grouping.shapes_of_coordinates(MPI.COMM_SELF)


def test_a_free_solid_takes_its_fibres_along():
    coupling = couplings.fibres(16, 1e3, 2, is_clamped=False)
    blocks, loads = coupling.blocks(1e4)
    assert tracecap.check(blocks, coordinates=coupling.coordinates).free_motions == 3
    with pytest.raises(tracecap.Error, match="Coordinates"):
        tracecap.Solver(blocks)
    with pytest.raises(tracecap.Error, match="3 rigid motions.*does not balance"):
        tracecap.Solver(blocks, coordinates=coupling.coordinates).solve(loads)


def test_dense_rows_may_hold_a_solids_rigid_motions():
    pair = couplings.solids(24, 2, is_clamped=False)
    blocks, loads = pair.blocks(math.inf)
    rows = sp.csr_matrix(couplings.rigid_motions(pair.coordinates)[:len(loads[0])].T)
    blocks = [*([*row, rows.T if i == 0 else None] for i, row in enumerate(blocks)), [rows, None, None, None]]
    loads = [*loads, np.array([1.0, 2, 3])]
    solver = tracecap.Solver(blocks, "embedded", coordinates=pair.coordinates)
    result = solver.solve(loads)
    assert_close(result.x, direct(blocks, loads))
    assert result.iterations <= 30 and solver.direct_unknowns == 3 * len(loads[2])

    with pytest.raises(tracecap.Error, match="dense rows of field 3 depend"):
        twice = sp.vstack([rows, rows[0]])
        tracecap.Solver([[*blocks[0][:3], twice.T], *blocks[1:3], [twice, None, None, None]], "embedded")


def test_new_coordinates_take_effect_in_an_update():
    pair = couplings.solids(24, 2)
    blocks, loads = pair.blocks(math.inf)
    solver = tracecap.Solver(blocks, "embedded", coordinates=np.random.default_rng(1).permutation(pair.coordinates))
    stale = solver.solve(loads).iterations
    solver.update(blocks, coordinates=pair.coordinates)
    fresh = tracecap.Solver(blocks, "embedded", coordinates=pair.coordinates).solve(loads).iterations
    assert solver.solve(loads).iterations == fresh < stale


def test_fields_as_index_arrays_keep_their_order():
    from petsc4py import PETSc
    pair = couplings.solids(12, 2)
    blocks, loads = pair.blocks(math.inf)
    order = np.random.default_rng(2).permutation(sum(map(len, loads)))
    rows = np.split(np.argsort(order), np.cumsum([len(load) for load in loads])[:-1])
    usual = tracecap.Solver(blocks, coordinates=pair.coordinates).solve(loads)
    matrix = sp.bmat(blocks, "csr")[order][:, order]
    for fields in (rows, [PETSc.IS().createGeneral(part.astype(PETSc.IntType)) for part in rows]):
        result = tracecap.Solver(matrix, fields=fields, coordinates=pair.coordinates).solve(loads)
        assert_close([*result.x, result.vector], [*usual.x, np.concatenate(usual.x)[order]])
        assert result.iterations == usual.iterations
    for fields, words in [(rows[:2], "in no field"), ([*rows, rows[2]], "once"), ([rows[0] + 10**6], "not among")]:
        with pytest.raises(tracecap.Error, match=words):
            tracecap.Solver(matrix, fields=fields)


def test_a_hundred_fields():
    blocks, loads = couplings.membranes(160, 1).blocks(10)
    cell = sp.csgraph.connected_components(blocks[1][1])[1]
    many = couplings.regrouped(blocks, loads, np.r_[0 * loads[0], 1 + cell, 101 + 0 * loads[2]])
    assert len(many[1]) == 102
    few, result = (tracecap.Solver(form, "embedded").solve(b) for form, b in [(blocks, loads), many])
    assert abs(result.iterations - few.iterations) <= 1
    assert_close([np.concatenate(result.x[1:-1])], [few.x[1][np.argsort(cell, kind="stable")]])


def free_square(cells=24):
    box = couplings.Box(cells, 2)
    return box.elasticity(), 1.1 * box.indices / cells, couplings.tensor([box.mass] * 2)


@pytest.mark.parametrize("stored", [np.float64, np.float32])
def test_a_torque_on_a_free_solid_is_refused_however_its_coordinates_were_stored(stored):
    matrix, points, _ = free_square()
    motions = couplings.rigid_motions(points - points.mean(axis=0))
    solver = tracecap.Solver(matrix, coordinates=points.astype(stored))
    with pytest.raises(tracecap.Error, match="3 rigid motions.*does not balance"):
        solver.solve(motions[:, 2])
    x = np.random.default_rng(3).normal(size=len(motions))
    with pytest.warns(tracecap.SolverWarning, match="singular"):
        result = solver.solve(matrix @ x)
    assert_close([result.vector], [x - motions @ np.linalg.lstsq(motions, x, rcond=None)[0]])
    with pytest.raises(tracecap.Error, match="up to rotations"):
        tracecap.Solver(matrix, null_space=motions[:, :2])


def test_a_soft_support_is_no_free_motion():
    matrix, points, mass = free_square()
    laplacian = couplings.Box(24, 2).laplacian()
    for soft, hints in [(matrix + 1e-7 * sp.kron(mass, sp.eye(2)), {"coordinates": points}),
                        (laplacian + 1e-7 * mass, {"null_space": np.ones((len(points), 1))})]:
        x = 5 + np.sin(np.arange(soft.shape[0]))
        assert tracecap.check(soft.tocsr(), **hints).free_motions == 0
        assert tracecap.Solver(soft.tocsr(), **hints).solve(soft @ x).vector == pytest.approx(x, rel=1e-4)


@pytest.mark.parametrize("speed", [1e-5, 1e-3, 1e-1])
def test_a_sealed_square_with_slow_advection_takes_balanced_data(speed):
    box = couplings.Box(24, 2)
    matrix = box.laplacian() + speed * couplings.tensor([box.slope, box.mass])
    x = np.sin(box.indices @ [3, 1] / 24)
    with pytest.warns(tracecap.SolverWarning, match="singular"):
        result = tracecap.Solver(matrix).solve(matrix @ x)
    assert_close([result.vector], [x - x.mean()])


@pytest.mark.parametrize("scale", [1, 1e4, 1e9])
def test_one_field_drives_another_in_any_units(scale):
    box = couplings.Box(42, 2)
    stiffness, mass = (part[box.inner][:, box.inner] for part in (box.laplacian(), couplings.tensor([box.mass] * 2)))
    blocks, loads = [[stiffness, None], [-scale * mass, stiffness]], [mass @ np.ones(41**2), np.zeros(41**2)]
    solver = tracecap.Solver(blocks, "embedded")
    result = solver.solve(loads)
    assert_close(result.x, direct(blocks, loads))
    assert result.iterations <= 25 and solver.direct_unknowns == 0
