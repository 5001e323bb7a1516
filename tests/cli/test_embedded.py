"""Embedded on the forms that applications have, against direct solutions."""
import itertools
import math

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from conftest import SOURCE, assert_fields, direct_solution, vector

import couplings

CELLS = {"fractures": 96, "vessels": 14, "sealed": 14, "membranes": 80, "immersed": 96, "fibres": 9}


def solved(run, folder, *arguments, ranks=1):
    """The iterations, once every field is known to be right."""
    out = folder.with_name(f"{folder.name}.out")
    report = run.report("solve", "--system", folder, "--output", out, *arguments, ranks=ranks)
    assert_fields(out, direct_solution(folder))
    return report["iterations"]


def list_with(tmp_path, name, key, value):
    entry = '<ParameterList name="Coupled">'
    text = (SOURCE / "xml" / name).read_text()
    parameter = f'<Parameter name="{key}" type="int" value="{value}"/>'
    (tmp_path / "list.xml").write_text(text.replace(entry, entry + parameter))
    return "--xml", "list.xml"


@pytest.mark.parametrize("name, penalty", [(name, penalty) for name in CELLS for penalty in (False, True)
                                           if (name, penalty) != ("immersed", True)])
def test_every_family_from_a_tight_to_an_open_wall(run, tmp_path, name, penalty):
    soft, stiff = (10, 1e5) if name == "fibres" else (1e-3, 1e3)
    most = {(False, False): 20, (False, True): 30, (True, False): 30, (True, True): 60}[name == "fibres", penalty]
    corners = [(1e-3, stiff), (10, soft), (1e5, stiff), (1e8 if penalty else math.inf, math.sqrt(soft * stiff))]
    for ranks, (gamma, kappa1) in enumerate(corners, 1):
        folder = getattr(couplings, name)(CELLS[name], kappa1).write(tmp_path / str(ranks), gamma, penalty)
        assert solved(run, folder, "--xml", "embedded.xml", ranks=ranks) <= most, (gamma, kappa1)


def test_a_penalty_on_the_mean_around_stiff_vessels(run, tmp_path):
    """Multigrid on the penalty matrix itself takes 30 iterations here, and more on finer meshes."""
    folder = couplings.vessels(47, 1e3).write(tmp_path / "system", 1e5, True)
    assert run.report("solve", "--system", folder, "--xml", "embedded.xml")["iterations"] <= 26


@pytest.mark.parametrize("penalty", [False, True])
def test_any_order_signs_and_units(run, tmp_path, penalty):
    coupling = couplings.fractures(48, 30)
    blocks, loads = coupling.blocks(300, penalty)
    plain = solved(run, coupling.write(tmp_path / "plain", 300, penalty))
    random = np.random.default_rng(3)
    for k, order in enumerate(itertools.permutations(range(len(loads)))):
        units = random.choice([-1, 1], 3) * 10 ** random.uniform(-8, 8, 3)
        weights = units * random.choice([-1, 1], 3) * 10 ** random.uniform(-1, 1, 3)
        changed = [[None if blocks[i][j] is None else weights[i] * units[j] * blocks[i][j] for j in order]
                   for i in order]
        folder = couplings.write_folder(tmp_path / str(k), changed, [weights[i] * loads[i] for i in order])
        assert solved(run, folder, ranks=1 + k % 2) <= plain + 3, order
        roles = [field["role"] for field in run.report("check", "--system", folder)["fields"]]
        assert roles == [["bulk", "interface", "multiplier"][i] for i in order]


@pytest.mark.parametrize("dimension, penalty", [(2, False), (3, True)])
def test_a_monolithic_solid_keeps_its_nodes_whole(run, tmp_path, dimension, penalty):
    coupling = couplings.fibres(40 if dimension == 2 else 7, 1e3, dimension)
    whole = coupling.write_monolithic(tmp_path / "whole", 1e3, penalty)
    done = run("solve", "--system", whole, "--output", "out", ranks=3)
    assert "Embedded, because" in done.stdout
    expected = np.concatenate(direct_solution(coupling.write(tmp_path / "blocks", 1e3, penalty)))
    assert np.linalg.norm(vector(tmp_path / "out/x.mtx") - expected) < 1e-5 * np.linalg.norm(expected)
    run("export", "--system", whole, "--output", "copy", ranks=2)
    assert np.array_equal(scipy.io.mmread(str(tmp_path / "copy/coordinates.mtx")), coupling.coordinates)
    couplings.save(whole / "coordinates.mtx", coupling.coordinates.T)
    assert "one row per node" in run.error("solve", "--system", whole, ranks=2)


@pytest.mark.parametrize("stride", [1, 3])
def test_a_multiplier_of_piecewise_constants_on_a_wall_that_varies(run, tmp_path, stride):
    coupling = couplings.fractures(64, 10)
    blocks, loads = coupling.blocks(math.inf)
    edges = sp.triu(coupling.mass, 1).tocoo()
    means = couplings.incidence(np.c_[edges.row, edges.col], len(loads[1]), 0.5, 0.5)
    groups = sp.csr_matrix((6 * edges.data, (np.arange(edges.nnz) // stride, np.arange(edges.nnz))))
    tested = [groups @ means @ trace for trace in coupling.traces]
    resistance = np.resize([0, 1e-6, 1e-2, 1e3], groups.shape[0] // 9 + 1).repeat(9)[:groups.shape[0]]
    blocks = [[blocks[0][0], None, tested[0].T], [None, blocks[1][1], tested[1].T],
              [*tested, -sp.diags(resistance * (groups @ np.ones(edges.nnz)))]]
    folder = couplings.write_folder(tmp_path / "system", blocks, [*loads[:2], np.zeros(groups.shape[0])])
    assert solved(run, folder, ranks=2) <= 20


@pytest.mark.parametrize("geometry, cells", [("branch", 24), ("plane", 6)])
def test_quadratic_elements_identity_rows_and_advection(run, tmp_path, geometry, cells):
    folder = tmp_path / "system"
    run("export", "--geometry", geometry, "--cells", cells, "--degree", 2, "--dirichlet", "x", "--source", 1,
        "--source1", 1, "--output", folder)
    assert solved(run, folder, "--xml", "embedded.xml", ranks=2) <= 20
    for name in ["A00", "A11"]:
        block = scipy.io.mmread(str(folder / f"{name}.mtx")).tocsr()
        drift = 0.2 * sp.tril(block, -1).minimum(0)
        couplings.save(folder / f"{name}.mtx", block + drift - sp.diags(drift @ np.ones(block.shape[0])))
    assert solved(run, folder, "--xml", "embedded.xml", ranks=2) <= 20


def test_a_source_on_the_centre_line_for_a_mean_over_the_wall(run, tmp_path):
    box = couplings.Box(14, 3)
    wall, line = (couplings.network(box, 10, radius, False) for radius in (0.1, 0))
    inflow = [10 * wall.mass @ trace for trace in wall.traces]
    blocks = [[test.T @ flow + (own if i == j else 0) for j, flow in enumerate(inflow)]
              for i, (test, own) in enumerate(zip(line.traces, wall.stiffness))]
    folder = couplings.write_folder(tmp_path / "system", blocks, wall.loads)
    assert [field["role"] for field in run.report("check", "--system", folder)["fields"]] == ["bulk", "interface"]
    assert solved(run, folder, ranks=2) <= 20


def test_a_fine_curve_solves_and_a_dependent_constraint_is_explained(run, tmp_path):
    fine = couplings.immersed(64, spacing=0.5)
    assert solved(run, fine.write(tmp_path / "fine", 1e6), ranks=2) <= 20

    # As an exact constraint it leaves p undetermined, but not the equations unsolved.
    run("solve", "--system", fine.write(tmp_path / "exact", math.inf), "--output", "exact.out", ranks=2)
    u, p = (vector(tmp_path / f"exact.out/x{k}.mtx") for k in range(2))
    ((own, _), (constraint, _)), (load, data) = fine.blocks(math.inf)
    assert np.linalg.norm(constraint @ u - data) < 1e-6 * np.linalg.norm(data)
    assert np.linalg.norm(own @ u + constraint.T @ p - load) < 1e-6 * np.linalg.norm(own @ u)

    coupling = couplings.immersed(64)
    (own, _), (constraint, _) = coupling.blocks(math.inf)[0]
    expected = direct_solution(coupling.write(tmp_path / "once", math.inf))[0]
    load, data = coupling.blocks(math.inf)[1]
    twice = sp.vstack([constraint, constraint[:5]])
    for k, shift in enumerate([0, 1e-3]):
        folder = couplings.write_folder(tmp_path / str(k), [[own, twice.T], [twice, None]],
                                        [load, np.r_[data, data[:5] + shift]])
        assert "rank-deficient" in run("solve", "--system", folder, "--output", "out", ranks=2, status=k).stderr
    assert_fields(tmp_path / "out", [expected])


@pytest.mark.parametrize("name, gamma, penalty", [("embedded.xml", math.inf, False), ("embedded.xml", 1e6, True),
                                                  ("embedded-cg.xml", 1e6, True), ("wcap-fast.xml", math.inf, False)])
def test_the_band_in_pieces(run, tmp_path, name, gamma, penalty):
    folder = couplings.fractures(64, 1e4).write(tmp_path / "system", gamma, penalty)
    assert solved(run, folder, *list_with(tmp_path, name, "Gather Limit", 40), ranks=4) <= 40


def test_a_thick_vessel_needs_no_dense_matrix(run):
    problem = ["solve", "--network", SOURCE / "docs/tutorials/tree.swc", "--box", -2, -2, -0.5, 2, 2, 3.5,
               "--cells", 16, "--radius", 1.25, "--kappa1", 1e5]
    wcap, qcap = (run.report(*problem, "--xml", f"{name}-fast.xml") for name in ("wcap", "qcap"))
    assert wcap["iterations"] <= 20 and wcap["peak_memory_mb"] < 1.5 * qcap["peak_memory_mb"]


def test_other_methods_name_embedded_and_singular_systems_their_cause(run, tmp_path):
    coupling = couplings.membranes(32, 1)
    for penalty in (False, True):
        folder = coupling.write(tmp_path / str(penalty), 10, penalty)
        for name in ("wcap-fast.xml", "qcap-fast.xml"):
            assert '"Embedded"' in run.error("solve", "--system", folder, "--xml", name)
    assert "GMRES" in run.error("solve", "--system", tmp_path / "False", "--xml", "embedded-cg.xml", ranks=2)
    coupling.mass = sp.diags(1.0 * (np.arange(coupling.mass.shape[0]) >= 64)) @ coupling.mass
    folder = coupling.write(tmp_path / "loose", 10, True)
    assert "field 1 is known only up to 2 constants" in run.error("solve", "--system", folder, ranks=2)
