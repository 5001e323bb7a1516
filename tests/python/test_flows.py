"""Stokes, Darcy and their kin, from the matrices alone."""
import re
import runpy

import numpy as np
import pytest
import scipy.sparse as sp
from conftest import EXAMPLES
from mpi4py import MPI

import flow_cases
import fluids
import tracecap
from flow_cases import FLOWS, Whole, quietly

pytestmark = pytest.mark.filterwarnings("error::tracecap.SolverWarning")
ALONE = MPI.COMM_SELF


@pytest.mark.parametrize("name", FLOWS)
def test_every_field_is_right_with_no_option(name):
    flow_cases.flows(ALONE, [name])


@pytest.mark.parametrize("name", ["capsule", "seepage", "fractured", "over a primal bed"])
def test_any_grouping_order_sign_and_unit(name):
    flow_cases.flows_in_any_form(ALONE, [name])


def test_dirichlet_rows_a_pinned_pressure_and_a_fixed_mean():
    flow_cases.ways_to_close_a_cavity(ALONE)


@pytest.mark.parametrize("name", ["capsule", "seepage", "fractured", "rubber", "over a deep primal bed"])
def test_check_says_what_each_field_holds(name):
    flow = FLOWS[name][0]()
    assert [field.holds for field in tracecap.check(flow.blocks).fields] == [
        word if word in ("velocity", "flux", "pressure") else "" for word in flow.names]


def test_field_order_states_a_flow_that_is_not_recognised():
    """With a basis of its own for each pressure, no constant is in sight."""
    flow = Whole(fluids.stokes(24, 2))
    signs = np.where(flow.is_pressure, np.random.default_rng(1).choice([-1.0, 1], len(flow.load)), 1)
    matrix = sp.diags(signs) @ flow.matrix @ sp.diags(signs)
    assert not any(field.holds for field in tracecap.check(matrix, fields=flow.fields).fields)
    x, result, solver = quietly(ALONE, matrix, signs * flow.load, flow.fields,
                                xml={"Type": "Auto", "Field Order": "Velocity, Pressure"})
    flow.check(signs * x)
    assert solver.direct_unknowns == 0 and result.iterations <= 60


def test_field_order_denies_a_flow_or_is_refused():
    flow = fluids.stokes(8, 2)
    solver = tracecap.Solver(flow.blocks, {"Type": "Embedded", "Field Order": "Bulk, Multiplier"})
    assert solver.direct_unknowns == sum(map(len, flow.loads))
    with pytest.raises(tracecap.Error, match="needs both a Pressure"):
        tracecap.Solver(flow.blocks, {"Type": "Embedded", "Field Order": "Velocity, Multiplier"})


@pytest.mark.parametrize("is_enclosed", [False, True])
def test_a_flow_that_the_method_does_not_suit_is_factored(is_enclosed):
    flow = Whole(fluids.stokes(24, 2, reynolds=2e4, is_enclosed=is_enclosed))
    x, result, solver = quietly(ALONE, flow.matrix, flow.load, flow.fields, xml=None)
    flow.check(x)
    assert solver.method.startswith("Direct, because Embedded")
    assert any("solved directly" in note for note in result.notes)


def test_a_source_in_a_closed_box_is_refused():
    flow = fluids.stokes(16, 2, is_enclosed=True)
    with pytest.raises(tracecap.Error, match="balance"):
        tracecap.Solver(flow.blocks).solve([flow.loads[0], np.ones(len(flow.loads[1]))])


def test_a_body_that_nothing_holds_needs_its_coordinates():
    fluid = fluids.Fluid(fluids.box(24, 2))
    fluid.free = np.arange(len(fluid.load))
    blocks, points = fluid.flow().blocks, fluid.u.points
    motions = np.linalg.qr(np.c_[np.tile(np.eye(2), (len(points), 1)), (points @ [[0, 1], [-1, 0]]).ravel()])[0]
    u, p = np.sin(3 * points[:, ::-1]**2).ravel(), np.cos(4 * fluid.p.points[:, 0])
    u -= motions @ (motions.T @ u)
    load = sp.bmat(blocks) @ np.r_[u, p]
    with pytest.raises(tracecap.Error, match="Coordinates"):
        tracecap.Solver(blocks)
    with pytest.warns(tracecap.SolverWarning, match="3 rigid motions"):
        assert np.allclose(tracecap.Solver(blocks, coordinates=points).solve(load).vector, np.r_[u, p], 0, 1e-5)


@pytest.mark.parametrize("permeability", [1e-8, 1e-2])
def test_biot(permeability):
    fluid = fluids.Fluid(fluids.box(24, 2))
    flow = Whole(fluid.flow({(1, 1): -1e-3 * fluid.p.mass() - fluid.p.stiffness(permeability)}))
    x, result, _ = quietly(ALONE, flow.matrix, flow.load, flow.fields)
    flow.check(x)
    assert result.iterations <= 45


def test_a_capsule_that_is_tied_by_a_penalty():
    (own, gradient, _, _), (divergence, *_), (_, _, tension, _), (tie, _, mass, _) = (
        given := fluids.immersed(24, 2, 1)).blocks
    weight = sp.diags(-1e3 / mass.sum(axis=1).A1)
    flow = Whole(fluids.Flow([[own + tie.T @ weight @ tie, gradient, tie.T @ weight @ mass], [divergence, None, None],
                              [mass @ weight @ tie, None, tension + mass @ weight @ mass]], given.loads[:3],
                             names=given.names[:3]))
    x, result, solver = quietly(ALONE, flow.matrix, flow.load, flow.fields)
    flow.check(x)
    assert result.iterations <= 70 and solver.direct_unknowns < len(x) / 3


def test_a_plate_in_mixed_form_is_no_flow():
    space = fluids.Lagrange(fluids.box(24, 2), "P1")
    laplacian = space.stiffness()[(abs(space.points - 0.5) < 0.5).all(axis=1)]
    assert not any(field.holds for field in tracecap.check([[space.mass(), laplacian.T], [laplacian, None]]).fields)


def test_ties_that_nearly_depend_on_each_other_give_no_false_success():
    flow = fluids.immersed(16, 2, fineness=12)
    with pytest.warns(tracecap.SolverWarning, match="rank-deficient"):
        iterated, factored = (tracecap.Solver(flow.blocks, xml).solve(flow.loads, allow_failure=True) for xml in (
            "embedded", {"Type": "Embedded", "Field Order": "Bulk, Multiplier, Multiplier"}))
    assert factored.converged
    assert not iterated.converged or abs(iterated.x[0] - factored.x[0]).max() <= 1e-5 * np.ptp(factored.x[0])


def test_a_moving_capsule_keeps_its_area_and_the_velocitys_multigrid(capsys):
    def calls():
        return tracecap.timers().get("Multigrid::refresh", (0, 0))[1]
    before = calls()
    with pytest.warns(tracecap.SolverWarning, match="up to a constant"):
        x, y = runpy.run_path(EXAMPLES / "moving_capsule.py")["relax"](64, 16) - 0.5
    # An ellipse becomes the circle of its area.
    assert np.hypot(x, y) == pytest.approx(np.full(len(x), (0.28 * 0.16)**0.5), rel=0.03)
    assert calls() - before >= 2 * 15
    assert max(map(int, re.findall(r"(\d+) iterations", capsys.readouterr().out))) <= 40


def test_a_large_pressure_hides_no_error_of_the_velocity_in_the_same_field():
    given = fluids.stokes(24, 2)
    given.loads[0] = given.loads[0] + 1e4 * given.blocks[0][1] @ fluids.box(24, 2).points[:, 1]
    flow = Whole(given)
    flow.check(quietly(ALONE, flow.matrix, flow.load, xml=None)[0])
