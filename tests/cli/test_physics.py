"""Leaky walls, cuts, thin vessels and the files' own data, against closed forms and a published benchmark."""
import math

import meshio
import numpy as np
import pytest
import scipy.io
from conftest import SOURCE, assert_fields, direct_solution, gmsh, outflows, square_with

NO_SOURCES = ["--source", 0, "--source1", 0]
UPWARDS = [*NO_SOURCES, "--dirichlet", "bottom=1", "top=0"]


def cells_of(folder, name):
    pieces = [meshio.read(path) for path in sorted(folder.glob("interface*.vtu"))]
    return np.concatenate([block for piece in pieces for block in piece.cell_data[name]])


@pytest.mark.parametrize("cells, conductance, ranks", [(15, None, 1), (16, 0.5, 2), (33, 0.5, 1), (64, None, 2)])
def test_a_thin_vessel_has_the_flux_of_a_line_source(run, tmp_path, cells, conductance, ranks):
    """With u = ln(r) / ln(R) at R = 0.001 behind a tight wall, and kappa = 2."""
    (tmp_path / "axis.csv").write_text("x0,y0,z0,x1,y1,z1,radius\n0,0,0,0,0,1,0.001\n")
    flux = 1 / (math.log(1000) / (4 * math.pi) + (1 / conductance if conductance else 0))
    sides = [f"{side}=-{flux}*ln(x^2+y^2)/(8*pi)" for side in ["left", "right", "front", "back"]]
    wall = ["--conductance", conductance] if conductance else []
    problem = ["solve", "--network", "axis.csv", "--box", -1, -1, 0, 1, 1, 1, "--cells", cells, *NO_SOURCES,
               "--kappa", 2, "--kappa1", 1e6, "--end-dirichlet", 1, "--dirichlet", *sides]
    report = run.report(*problem, *wall, ranks=ranks)
    assert report["fluxes"]["exchange"] == pytest.approx(-flux, rel=0.04)
    assert report["fluxes"]["exchange"] == pytest.approx(outflows(report)["ends"], rel=1e-5)


@pytest.mark.parametrize("degree, ranks", [(1, 1), (2, 3)])
def test_a_leaky_pipe_in_sealed_tissue(run, tmp_path, degree, ranks):
    """In tissue that conducts well, u = 1/2 and v - u is a sinh."""
    report = run.report("solve", "--geometry", "line", "--cells", 128 // degree**2, "--degree", degree, *NO_SOURCES,
                        "--neumann", 0, "--kappa", 1e6, "--kappa1", 2, "--conductance", 8,
                        "--end-dirichlet", "left=1", "right=0", "--output", "out", ranks=ranks)
    fluxes = report["fluxes"]
    assert outflows(report)["ends:xmax"] == pytest.approx(2 / math.tanh(1), rel=1e-4)
    filtration = 2 * (math.cosh(1) - 1) / math.sinh(1)
    for side in ("bulk", "interface"):
        assert fluxes[f"exchange_into_{side}"] == pytest.approx(filtration, rel=1e-3)
    assert abs(cells_of(tmp_path / "out", "exchange")).sum() == pytest.approx(2 * filtration, rel=1e-3)
    assert cells_of(tmp_path / "out", "flow").min() == pytest.approx(2 / math.sinh(1), rel=1e-3)


@pytest.mark.parametrize("geometry, degree, ranks", [("line", 1, 1), ("line", 2, 3), ("plane", 1, 2), ("plane", 2, 1)])
def test_a_barrier_adds_its_resistance(run, geometry, degree, ranks):
    report = run.report("solve", "--geometry", geometry, "--cells", 6, "--degree", degree, *UPWARDS, "--kappa", 4,
                        "--cut", "--conductance", 0.5, ranks=ranks)
    assert max(outflows(report).values()) == pytest.approx(1 / (1 / 4 + 2 / 0.5), rel=1e-6)


@pytest.mark.parametrize("order, degree, options", [(1, 1, []), (3, 2, ["-bin"]), (2, 1, ["-format", "msh22"])])
def test_hexahedra_of_any_order_with_a_barrier(run, tmp_path, order, degree, options):
    mesh = gmsh(tmp_path / "hex.msh", square_with([(0, 0.4, 1, 0.4)], 0.3) + """
        Recombine Surface{:}; Mesh.RecombinationAlgorithm = 3;
        Extrude{0, 0, 1}{Surface{:}; Layers{2}; Recombine;}""", 3, "-order", order, *options)
    report = run.report("solve", *mesh, "--degree", degree, *NO_SOURCES, "--dirichlet", "ymin=1", "ymax=0", "--cut",
                        "--conductance", 2, "--probe", 0.1, 0, 0.2, 0.8, 1, 0.9, "--output", "out", ranks=2)
    assert outflows(report)["ymax"] == pytest.approx(0.5, rel=1e-6)
    _, _, y, _, u = np.loadtxt(tmp_path / "out/probe.csv", delimiter=",", skiprows=1).T
    assert np.allclose(u, np.where(y < 0.4, 1 - y / 2, (1 - y) / 2), atol=1e-6)
    piece = meshio.read(tmp_path / "out/bulk_0.vtu")
    nodes = piece.points[piece.cells_dict["hexahedron27" if degree == 2 else "hexahedron"]]
    assert degree == 1 or np.allclose(nodes[:, 20], nodes[:, [0, 3, 4, 7]].mean(axis=1))


def test_a_closed_membrane_holds_back_its_source(run, tmp_path):
    mesh = gmsh(tmp_path / "cell.msh", "Box(1) = {0, 0, 0, 3, 3, 3}; Box(2) = {1, 1, 1, 1, 1, 1}; Coherence;", 3)
    report = run.report("solve", *mesh, "--cut", "--conductance", 0.5, "--kappa", 1e6, "--source1", 0, "--source", 0,
                        "inside=3", "--group", "inside=max(abs(x-1.5),abs(y-1.5),abs(z-1.5))<0.5", ranks=2)
    assert report["fields"][0]["max"] == pytest.approx(3 / 6 * 2 / 0.5, rel=1e-5)


def test_the_regular_network_of_flemisch_et_al_with_blocking_fractures(run, tmp_path):
    """Advances in Water Resources 111 (2018), benchmark 2."""
    half = [(0, 0.5, 1, 0.5), (0.5, 0.75, 1, 0.75), (0.5, 0.625, 0.75, 0.625)]
    mesh = gmsh(tmp_path / "net.msh", square_with(half + [(b, a, d, c) for a, b, c, d in half], 0.015))
    run("solve", *mesh, "--cut", "--conductance", 2, "--kappa1", 1e-8, *NO_SOURCES, "--neumann", "left=1",
        "--dirichlet", "right=1", "--probe", 0, 0.1, 0.9, 1, "--output", "out", ranks=2)
    table = np.genfromtxt(tmp_path / "out/probe.csv", delimiter=",", names=True)
    assert table.dtype.names == tuple("sxyzu") and len(table) == 1000
    assert np.interp([0, 0.585, 0.9], table["x"], table["u"]) == pytest.approx([3.339, 2.300, 1.080], abs=0.04)


@pytest.mark.parametrize("cut, degree", [([], 1), (["--cut"], 1), (["--cut"], 2)])
def test_fluxes_balance_with_tips_crossings_and_walls_of_all_kinds(run, tmp_path, cut, degree):
    mesh = gmsh(tmp_path / "net.msh", square_with([(0, 0.3, 0.8, 0.6), (0.4, 0.1, 0.5, 0.9)], 0.1))
    problem = [*mesh, *cut, "--degree", degree, "--epsilon", 2, "--group", "shut=y>0.7", "open=x>0.6", "--reaction1", 1,
               "--conductance", "3+x", "shut=0", "open=inf", "--end-dirichlet", "bottom=5", "right=1",
               "--source", 1, "--source1", 1]
    run("export", *problem, "--output", "system")
    report = run.report("solve", *problem, "--output", "out", ranks=3)
    assert_fields(tmp_path / "out", direct_solution(tmp_path / "system"))
    fluxes = report["fluxes"]
    assert fluxes["outflow"] + fluxes["absorbed"] == pytest.approx(fluxes["sources"], rel=1e-6)
    assert sum(group["bulk"] for group in fluxes["groups"][:4]) + fluxes["exchange"] == pytest.approx(1, rel=1e-5)


def test_a_wall_that_is_shut_in_part_passes_only_the_rest(run):
    report = run.report("solve", "--geometry", "line", "--cells", 8, *UPWARDS, "--kappa", 1e6, "--kappa1", 1e6, "--cut",
                        "--group", "hole=x<0.25", "--conductance", 1e-12, "hole=6", "--tolerance", 1e-12)
    assert report["fields"][2]["max"] == pytest.approx(3, rel=1e-5)
    assert outflows(report)["ymax"] == pytest.approx(0.25 * 3, rel=1e-4)


def test_a_flow_that_the_tolerance_cannot_resolve_comes_with_a_note(run):
    problem = ["solve", "--geometry", "line", "--cells", 48, *UPWARDS, "--cut", "--kappa", 1e9, "--kappa1", 1e9,
               "--conductance", "x<0.25 ? 6 : 1e-12"]
    assert "fluxes are uncertain" in run(*problem, "--tolerance", 1e-4, ranks=2).stdout
    assert "fluxes are uncertain" not in run(*problem, "--tolerance", 1e-14).stdout


def test_a_leaky_end_on_a_dirichlet_boundary_can_be_closed(run):
    problem = ["solve", "--geometry", "line", "--cells", 8, *NO_SOURCES, "--conductance", 1e-6,
               "--end-dirichlet", "left=1"]
    assert "To close those ends" in run(*problem).stdout
    assert outflows(run.report(*problem, "--end-neumann", "right=0", ranks=2))["ends"] == pytest.approx(-1e-6, rel=1e-3)


def test_capillaries_in_si_units_agree_with_a_direct_solve(run, tmp_path):
    problem = ["--options", SOURCE / "docs/tutorials/vessels.txt", "--cells", 12]
    run("export", *problem, "--output", "system")
    assert run.report("solve", *problem, "--xml", "embedded.xml", "--output", "out", ranks=2)["iterations"] <= 25
    expected = direct_solution(tmp_path / "system")
    assert_fields(tmp_path / "out", expected)
    assert np.ptp(scipy.io.mmread(str(tmp_path / "out/x0.mtx")).ravel() - expected[0]) < 1e-4 * np.ptp(expected[0])
    assert cells_of(tmp_path / "out", "radius").max() == pytest.approx(6e-6)


@pytest.mark.parametrize("name, text", [
    ("net.csv", "x0,y0,x1,y1,Hydraulic Aperture (m)\n-1,0.3,2,0.3,2\n0,0.7,1,0.7,3\n"),
    ("net.geojson", '{"type": "FeatureCollection", "features": [%s]}' % ",".join(
        '{"type": "Feature", "properties": {"hydraulic_aperture": %d}, "geometry": {"type": "LineString", '
        '"coordinates": [[0, %g], [1.5, %g]]}}' % (aperture, y, y) for aperture, y in [(2, 0.3), (3, 0.7)]))])
def test_columns_of_a_clipped_network_and_a_tensor(run, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    problem = ["solve", "--network", name, "--box", 0, 0, 1, 1, "--cells", 9, *NO_SOURCES,
               "--dirichlet", "left=1", "right=0"]
    report = run.report(*problem, "--clip", "--kappa1", "HYDRAULIC_aperture^3", "--kappa", "diag(5, 0.1)", ranks=2)
    assert outflows(report)["xmax"] == pytest.approx(5 + 8 + 27)
    assert "--clip" in run.error(*problem)
    assert '"hydraulic_aperture"' in run.error(*problem, "--clip", "--kappa1", "width", ranks=2)


@pytest.mark.parametrize("binary", [False, True])
def test_data_of_gmsh_elements_and_nodes(run, tmp_path, binary):
    """Layers in series, with the boundary's values from the nodes."""
    points = np.array([[x, y, 0] for y in range(5) for x in range(2)], float)
    quads = np.array([[k, k + 1, k + 3, k + 2] for k in range(0, 8, 2)])
    meshio.write(tmp_path / "layers.msh", meshio.Mesh(
        points, [("line", [[4, 5]]), ("quad", quads)], point_data={"Head": 10 - points[:, 1]},
        cell_data={"perm": [[7.0], [1.0, 2.0, 4.0, 8.0]]}), file_format="gmsh22", binary=binary)
    report = run.report("solve", "--mesh", "layers.msh", *NO_SOURCES, "--kappa", "perm", "--kappa1", "perm",
                        "--dirichlet", "bottom=head", "top=head", ranks=2)
    assert outflows(report)["ymax"] == pytest.approx(4 / (1 + 1 / 2 + 1 / 4 + 1 / 8))


def test_a_group_takes_part_of_a_side(run):
    report = run.report("solve", "--geometry", "line", "--cells", 8, *NO_SOURCES, "--group", "well=x==1 && y>0.75",
                        "--dirichlet", "right=0", "--neumann", "well=4", ranks=3)
    assert outflows(report)["well"] == pytest.approx(-1) and report["fields"][0]["max"] > 0.1


@pytest.mark.parametrize("geometry", ["plane", "line"])
def test_a_jump_inside_quadratic_cells_leaves_the_matrix_definite(run, tmp_path, geometry):
    run("export", "--geometry", geometry, "--cells", 4, "--degree", 2, "--kappa", "sin(40*x+31*y+23*z)>0.8?1e4:1",
        "--output", "system")
    assert np.linalg.eigvalsh(scipy.io.mmread(str(tmp_path / "system/A00.mtx")).toarray()).min() > 0


def test_doubtful_models_come_with_a_note(run, tmp_path):
    (tmp_path / "near.csv").write_text("id,x0,y0,x1,y1\n1,0,0.45,0.7,0.5\n2,0.3,0.52,1,0.56\n")
    near = ["solve", "--network", "near.csv", "--box", 0, 0, 1, 1, *NO_SOURCES, "--dirichlet", "left=1", "right=0"]
    coarse = run(*near, "--cells", 15, "--kappa1", 1e4, ranks=2).stdout
    assert "pass within a cell" in coarse and "the data imply" in coarse
    assert "Note:     --kappa1 is set for some groups" in run(*near, "--cells", 15, "--kappa1", "1=5").stdout
    assert run(*near, "--cells", 150, "--kappa1", 1, "1=5").stdout.count("Note:") == 1
    (tmp_path / "fat.swc").write_text("1 3 0 0 0 2 -1\n2 3 0 0 1 2 1\n")
    assert "rivals" in run("solve", "--network", "fat.swc", "--cells", 6).stdout
    assert "rivals" not in run("solve", "--network", "fat.swc", "--cells", 6, "--radius-scale", 0.01).stdout


def test_mistakes_in_the_model_are_explained(run, tmp_path):
    (tmp_path / "edges.csv").write_text("from,to\n1,2\n")
    line = ["--geometry", "line", "--cells", 4]
    for arguments, words in [([*line, "--cut"], "needs a --conductance"),
                             (["--network", "edges.csv", "--cells", 4, "--cut"], "ignores the mesh"),
                             (["--network", "edges.csv", "--cells", 4], "--nodes"),
                             ([*line, "--conductance", "x-0.5"], "zero or positive"),
                             ([*line, "--conductance", 0], "nothing is coupled"),
                             ([*line, "--thin-vessels", "on"], "with radii"),
                             ([*line, "--group", "a=x=1"], "NAME=CONDITION"), ([*line, "--group", "a=x>2"], "is empty"),
                             ([*line, "--source", "diag(1,2)"], "only a kappa"),
                             ([*line, "--kappa", "1,5"], "diag(a, b)"),
                             ([*line, "--probe", 2, 2, 3, 3, "--output", "out"], "misses the mesh")]:
        assert words in run.error("solve", *arguments, ranks=2 if words in ("zero or positive", "is empty") else 1)
    (tmp_path / "nodes.csv").write_text("id,x,y\n1,0,0\n2,1,1\n")
    assert "is an input" in run.error("solve", "--network", "edges.csv", "--cells", 4, "--report", "nodes.csv")
