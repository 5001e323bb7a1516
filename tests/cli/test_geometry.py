"""Users' meshes, networks and physics, against closed forms and an assembly in SciPy."""
import itertools
import math

import meshio
import numpy as np
import pytest
import scipy.sparse as sp
import scipy.sparse.linalg
from conftest import SOURCE, assert_fields, direct_solution, vector
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

N = 8


def square(shape="triangle"):
    """A distorted mesh of the unit square, with a T of interior edges."""
    x, y = (axis.ravel() / N for axis in np.meshgrid(np.arange(N + 1), np.arange(N + 1)))
    points = np.c_[x + 0.1 * np.sin(np.pi * x) * y, y + 0.1 * np.sin(np.pi * y) * x, 0 * x]
    quads = np.array([[k, k + 1, k + N + 2, k + N + 1] for k in range(N * (N + 1)) if k % (N + 1) < N])
    cells = quads if shape == "quad" else np.r_[quads[:, :3], quads[:, [0, 2, 3]]]
    middle = N // 2 * (N + 1)
    lines = [[middle + k, middle + k + 1] for k in range(N)]
    lines += [[middle + 3 + k * (N + 1), middle + 3 + (k + 1) * (N + 1)] for k in range(2)]
    return points, cells, np.array(lines)


def write_mesh(path, shape, points, cells, lines, binary=False):
    tags = [np.full(len(lines), 7), np.full(len(cells), 7)]
    meshio.write(path, meshio.Mesh(points, [("line", lines), (shape, cells)],
                                   cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
                                   field_data={"la faille <&>": [7, 1], "rock": [7, 2]}),
                 file_format="gmsh22", binary=binary)


def stiffness_and_load(points, cells):
    matrix, load = sp.lil_matrix((len(points), len(points))), np.zeros(len(points))
    for cell in cells:
        edges = points[cell[1:]] - points[cell[0]]
        size = np.sqrt(np.linalg.det(edges @ edges.T)) / math.factorial(len(edges))
        gradients = np.linalg.pinv(edges) @ np.c_[-np.ones(len(edges)), np.eye(len(edges))]
        matrix[np.ix_(cell, cell)] += size * gradients.T @ gradients
        load[cell] += size / len(cell)
    return matrix.tocsr(), load


@pytest.mark.parametrize("binary, ranks", [(False, 1), (True, 3)])
def test_a_fitted_mesh_gives_the_solution_of_the_condensed_problem(run, tmp_path, binary, ranks):
    points, cells, lines = square()
    write_mesh(tmp_path / "é mesh.msh", "triangle", points, cells, lines, binary)
    run("solve", "--mesh", "é mesh.msh", "--epsilon", 0.5, "--kappa1", "la faille <&>=3", "--kappa", "7=2",
        "--output", "out", ranks=ranks)
    (bulk, f), (curve, g) = stiffness_and_load(points, cells), stiffness_and_load(points, lines)
    free = np.flatnonzero((np.abs(points[:, :2] - 0.5) < 0.499).all(axis=1))
    u = np.zeros(len(points))
    u[free] = scipy.sparse.linalg.spsolve((2 * bulk + 0.25 * 3 * curve)[free][:, free], (f + 0.5 * g)[free])
    assert_fields(tmp_path / "out", [u, 0.5 * u[np.unique(lines)]], 1e-7)

    pieces = [meshio.read(path) for path in (tmp_path / "out").glob("bulk*.vtu")]
    assert sum(len(piece.cells[0].data) for piece in pieces) == len(cells)
    for piece in pieces:
        nearest = np.linalg.norm(piece.points[:, None] - points, axis=2).argmin(axis=1)
        assert np.allclose(piece.point_data["u"], u[nearest], atol=1e-8)
    reader = vtkXMLGenericDataObjectReader()
    for name, count, field, largest in [("bulk", len(cells), "u", u.max()),
                                        ("interface", len(lines), "v", 0.5 * u[lines].max())]:
        reader.SetFileName(str(tmp_path / "out" / (name + (".pvtu" if ranks > 1 else ".vtu"))))
        reader.Update()
        assert reader.GetOutput().GetNumberOfCells() == count
        assert reader.GetOutput().GetPointData().GetArray(field).GetRange()[1] == pytest.approx(largest)


@pytest.mark.parametrize("interface, ranks", [("2:5", 2), ("1:5", 3), ("ring", 1)])
def test_surfaces_and_curves_among_tetrahedra(run, tmp_path, interface, ranks):
    points = np.array(list(itertools.product(range(5), repeat=3))) / 4
    corners = np.flatnonzero((points < 1).all(axis=1))
    cells = np.array([k + np.cumsum([0, *steps]) for k in corners for steps in itertools.permutations([1, 5, 25])])
    parts = {"2:5": np.array([cell[:3] for cell in cells if (points[cell[:3], 0] == 0.5).all()]),
             "1:5": np.array([[k, k + 1] for k in (60, 61, 62)]),
             "ring": np.array([[31, 32], [32, 37], [37, 36], [36, 31]])}
    tags = [np.full(len(block), tag) for block, tag in zip([*parts.values(), cells], [5, 5, 6, 5])]
    blocks = list(zip(["triangle", "line", "line", "tetra"], [*parts.values(), cells]))
    meshio.write(tmp_path / "cube.msh", meshio.Mesh(
        points, blocks, cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags}, field_data={"ring": [6, 1]}),
        file_format="gmsh22")
    (tmp_path / "options.txt").write_text("mesh = cube.msh\ninterface = ring\n")
    run("solve", "--options", "options.txt", "--interface", interface, "--output", "out", ranks=ranks)
    (bulk, f), (trace, g) = stiffness_and_load(points, cells), stiffness_and_load(points, parts[interface])
    free = np.flatnonzero((np.abs(points - 0.5) < 0.499).all(axis=1))
    u = np.zeros(len(points))
    u[free] = scipy.sparse.linalg.spsolve((bulk + trace)[free][:, free], (f + g)[free])
    assert_fields(tmp_path / "out", [u, u[np.unique(parts[interface])]], 1e-7)


def test_each_piece_of_a_mesh_needs_an_anchor(run, tmp_path):
    points, cells, lines = square()
    shift = len(points)
    points, cells = np.r_[points, points + [2, 0, 0]], np.r_[cells, cells + shift]
    physics = ["--dirichlet", "left=0", "--source", "x<1.5?1:1e-5", "--source1", 0]
    for interface in [lines, np.r_[lines, lines + shift]]:
        write_mesh(tmp_path / "two.msh", "triangle", points, cells, interface)
        assert "singular" in run.error("solve", "--mesh", "two.msh", *physics, ranks=2)
        run("export", "--mesh", "two.msh", *physics, "--output", "system")
        assert "singular" in run.error("solve", "--system", "system")
    assert run.report("solve", "--mesh", "two.msh", *physics, "--end-dirichlet", "right=0", ranks=2)["converged"]


@pytest.mark.parametrize("shape, degree", [("quad", 1), ("quad", 2), ("triangle", 2)])
def test_a_linear_solution_is_exact_with_an_unfitted_fracture(run, tmp_path, shape, degree):
    write_mesh(tmp_path / "mesh.msh", shape, *square(shape))
    (tmp_path / "net.csv").write_text("0,0.3,1,0.8\n")
    (tmp_path / "physics.txt").write_text("dirichlet = left=1+2*y  # as below\ndirichlet = right=2+2*y\n"
                                          "neumann = top=2\nneumann = bottom=-2\nsource = 0\nsource1 = 0\n")
    report = run.report("solve", "--mesh", "mesh.msh", "--network", "net.csv", "--degree", degree, "--options",
                        "physics.txt", "--kappa1", 3, "--output", "out", "--tolerance", 1e-11, ranks=2)
    pieces = list((tmp_path / "out").glob("*_?.vtu"))
    assert {path.name.split("_")[0] for path in pieces} == {"bulk", "interface"}
    for path in pieces:
        piece = meshio.read(path)
        values = piece.point_data["u" if path.name.startswith("bulk") else "v"]
        assert np.allclose(values, 1 + piece.points @ [1, 2, 0], atol=1e-8)
    outflow = {group["group"]: group["total"] for group in report["fluxes"]["groups"]}
    through = 1 + 3 * 2 / np.hypot(1, 0.5)
    assert outflow == pytest.approx({"xmin": through, "xmax": -through, "ymin": 2, "ymax": -2})


def test_tetrahedra_are_written_as_vtk_defines_them(run, tmp_path):
    run("solve", "--geometry", "plane", "--cells", 2, "--degree", 2, "--output", "out")
    mesh = meshio.read(tmp_path / "out/bulk.vtu")
    nodes = mesh.points[mesh.cells_dict["tetra10"]]
    assert np.allclose(np.linalg.det(nodes[:, 1:4] - nodes[:, :1]) / 6, 1 / 48)
    assert np.allclose(nodes[:, 4:], (nodes[:, [0, 1, 2, 0, 1, 2]] + nodes[:, [1, 2, 0, 3, 3, 3]]) / 2)


def test_a_vessel_has_the_potential_of_a_line_source_at_its_wall(run, tmp_path):
    (tmp_path / "vessel.swc").write_text("1 3 0 0 0 0.25 -1\n2 3 0 0 1 0.25 1\n")
    exact = "-ln(sqrt(x^2+y^2))/(2*pi)"
    sides = [f"{side}={exact}" for side in ["left", "right", "front", "back"]]
    walls = []
    for cells in [16, 32]:
        report = run.report("solve", "--network", "vessel.swc", "--cells", cells, "--box", -1, -1, 0, 1, 1, 1,
                            "--source1", 1, "--dirichlet", *sides, "--plot", "vessel.png", "--xml", "wcap-fast.xml",
                            ranks=2)
        walls.append(report["fields"][1]["max"])
        assert report["iterations"] <= 30
    # u has a kink at the wall, so the error there is of first order.
    assert 2 * walls[1] - walls[0] == pytest.approx(np.log(4) / (2 * np.pi), rel=0.01)
    assert (tmp_path / "vessel.png").stat().st_size > 5000


def test_ends_of_a_network_take_conditions_and_fluxes_balance(run, tmp_path):
    (tmp_path / "tree.swc").write_text("1 1 0 0 0 .1 -1\n2 3 0 0 1 .1 1\n3 3 1 0 2 .05 2\n4 3 -1 .5 2 .05 2\n")
    report = run.report("solve", "--network", "tree.swc", "--cells", 10, "--end-dirichlet", "root=2", "--neumann", 0,
                        "--reaction", 0.5, "--source", 0, "--source1", 0, "--output", "out", ranks=2)
    assert vector(tmp_path / "out/x1.mtx")[0] == 2
    fluxes = report["fluxes"]
    assert fluxes["absorbed"] > 0.1 and fluxes["groups"][-1]["total"] == pytest.approx(-fluxes["absorbed"], rel=1e-6)


def test_each_group_of_ends_has_its_flux(run, tmp_path):
    (tmp_path / "pipe.csv").write_text("id,x0,y0,x1,y1\npipe,0,0.5,2,0.5\n")
    report = run.report("solve", "--network", "pipe.csv", "--cells", 8, "--kappa", 1e-9, "--kappa1", "pipe=3",
                        "--source", 0, "--source1", 0, "--neumann", 0, "--end-neumann", "left=6",
                        "--end-dirichlet", "right=0", ranks=2)
    outflow = {group["group"]: group["total"] for group in report["fluxes"]["groups"]}
    assert [outflow["ends:xmin"], outflow["ends:xmax"], report["fields"][1]["max"]] == pytest.approx([-6, 6, 4])


def test_doubtful_results_come_with_a_note(run, tmp_path):
    drop = ["--source", 0, "--source1", 0, "--dirichlet", "left=1", "right=0"]
    (tmp_path / "gap.csv").write_text("0,0.53,0.99,0.53\n")
    gap = ["solve", "--network", "gap.csv", "--box", 0, 0, 1, 1, *drop, "--cells"]
    assert "without touching it, at (0.99, 0.53" in run(*gap, 32, ranks=2).stdout
    assert "without touching" not in run(*gap, 128).stdout
    contrast = ["solve", "--geometry", "line", "--cells", 64, *drop, "--kappa", "x<.5?1e8:1", "--kappa1", "x<.5?1e8:1"]
    assert "fluxes are uncertain" in run(*contrast, "--tolerance", 1e-2).stdout
    assert "fluxes are uncertain" not in run(*contrast).stdout


@pytest.mark.parametrize("ranks", [1, 2])
def test_floating_vessels_in_metres_solve_to_the_rounding_level(run, tmp_path, ranks):
    tree = np.loadtxt(SOURCE / "docs/tutorials/tree.swc")
    np.savetxt(tmp_path / "tree.swc", tree * [1, 1, 3e-5, 3e-5, 3e-5, 3e-5, 1])
    problem = ["solve", "--network", "tree.swc", "--cells", 24, "--xml", "wcap-fast.xml"]
    report = run.report(*problem, "--output", "stiff", ranks=ranks)
    assert report["limited_by_rounding"] and report["relative_residual"] < 1e-3 and report["iterations"] <= 30
    assert run.report(*problem, "--tolerance", 1e-8, ranks=ranks)["notes"] == report["notes"]
    # v is constant already at this conductivity, which is within the reach of doubles.
    assert not run.report(*problem, "--kappa1", 1e-4, "--output", "soft", "--tolerance", 1e-6)["limited_by_rounding"]
    assert_fields(tmp_path / "stiff", [vector(tmp_path / f"soft/x{k}.mtx") for k in range(2)], 1e-3)


def test_a_dense_network_in_si_units_takes_few_iterations(run):
    report = run.report("solve", "--network", SOURCE / "docs/tutorials/fractures.csv", "--cells", 400,
                        "--kappa", 1e-14, "--kappa1", 1e-10, "--xml", "wcap-fast.xml", ranks=2)
    assert report["relative_residual"] <= 1e-8 and report["iterations"] <= 30


def test_mistakes_are_explained(run, tmp_path):
    points, cells, lines = square()
    write_mesh(tmp_path / "mesh.msh", "triangle", points, cells, lines)
    write_mesh(tmp_path / "bare.msh", "triangle", points, cells, np.array([[0, 1]]))
    (tmp_path / "net.csv").write_text("0.5,0.5,1.5,0.5\n")
    mesh = ["solve", "--mesh", "mesh.msh"]
    assert '"la faille <&>" (7)' in run.error(*mesh, "--interface", "fault", ranks=2)
    assert '"rock" (7)' in run.error(*mesh, "--kappa", "granite=2")
    assert "must be positive" in run.error(*mesh, "--kappa", "y-0.1", ranks=2)
    assert "no Dirichlet condition and no reaction" in run.error(*mesh, "--neumann", 0, ranks=2)
    assert "leaves the mesh at (1." in run.error(*mesh, "--network", "net.csv", ranks=2)
    assert "--dirichlet holds there" in run.error(*mesh, "--dirichlet", "right=0", "--neumann", "right=1", ranks=2)
    assert "--dirichlet holds there" in run.error(*mesh, "--dirichlet", 0, "--neumann", 1)
    assert "lie on a Dirichlet boundary" in run.error(*mesh, "--end-neumann", "left=1", ranks=2)
    (tmp_path / "loop.csv").write_text("0,0,1,0\n1,0,0,1\n0,1,0,0\n")
    assert "is closed" in run.error("solve", "--network", "loop.csv", "--cells", 8, "--end-dirichlet", 1, ranks=2)
    (tmp_path / "wide.swc").write_text("1 3 .5 .5 .2 100 -1\n2 3 .5 .5 .8 100 1\n")
    assert "same unit" in run.error("solve", "--network", "wide.swc", "--cells", 4, "--box", 0, 0, 0, 1, 1, 1, ranks=2)
    assert "several assignments" in run.error(*mesh, "--dirichlet", "left=1 right=0")
    assert "--interface NAME" in run.error("solve", "--mesh", "bare.msh")


@pytest.mark.parametrize("ranks", [2, 3, 4])
def test_conditions_on_sides_that_some_ranks_do_not_touch(run, ranks):
    """u = 1 + 2y, which is constant along the curve."""
    problem = ["solve", "--geometry", "line", "--cells", 16, "--source", 0, "--source1", 0]
    report = run.report(*problem, "--dirichlet", "bottom=1", "--neumann", "top=2", ranks=ranks)
    ranges = [(field["min"], field["max"]) for field in report["fields"][:2]]
    assert np.allclose(ranges, [(1, 3), (2, 2)], atol=1e-6)
    assert "--dirichlet holds there" in run.error(*problem, "--dirichlet", "top=0", "--neumann", "top=1", ranks=ranks)


@pytest.mark.parametrize("name, text, cells, qcap", [
    ("ring.csv", "0,0,1,0.2\n1,0.2,0.3,1\n0.3,1,0,0\n", 48, 30),
    ("fork.swc", "1 3 0 0 0 .1 -1\n2 3 .1 .2 .6 .1 1\n3 3 .6 .1 1 .05 2\n4 3 -.4 .7 1 .05 2\n", 12, 25)])
def test_interpolated_and_averaged_traces_of_floating_curves_in_every_structure(run, tmp_path, name, text, cells, qcap):
    (tmp_path / name).write_text(text)
    diagonal = (SOURCE / "xml/qcap.xml").read_text().replace('"Paper"', '"Calibrated"')
    (tmp_path / "calibrated.xml").write_text(diagonal)
    problem = ["--network", name, "--cells", cells]
    run("export", *problem, "--conductance", "inf", "--output", "system")
    expected = direct_solution(tmp_path / "system")
    for xml, most in [("wcap-fast.xml", 15), ("qcap-fast.xml", qcap), ("wcap.xml", 50), ("calibrated.xml", 70)]:
        assert run.report("solve", *problem, "--xml", xml, "--output", "out", ranks=2)["iterations"] <= most, xml
        assert_fields(tmp_path / "out", expected)


def test_the_four_forms_of_a_mesh_give_one_solution(run, tmp_path):
    points, cells, lines = square()
    # MSH 4.1 files each node under an entity.
    entities = np.where(np.isin(np.arange(len(points)), lines), 1, 2)
    tags = [np.full(len(lines), 1), np.full(len(cells), 1)]
    mesh = meshio.Mesh(points, [("line", lines), ("triangle", cells)],
                       point_data={"gmsh:dim_tags": np.c_[entities, np.ones_like(entities)]},
                       cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags})
    solutions = []
    for version, binary in itertools.product(["gmsh22", "gmsh"], [False, True]):
        meshio.write(tmp_path / "mesh.msh", mesh, file_format=version, binary=binary)
        run("solve", "--mesh", "mesh.msh", "--interface", 1, "--output", "out")
        solutions.append(np.sort(vector(tmp_path / "out/x0.mtx")))
    assert np.allclose(solutions, solutions[0], rtol=0, atol=1e-9) and solutions[0][-1] > 0.05


def test_qcap_serves_stiff_vessels_that_are_finer_than_the_mesh(run):
    problem = ["solve", "--network", SOURCE / "docs/tutorials/tree.swc", "--cells", 8, "--kappa1", 1e5]
    report = run.report(*problem, "--end-dirichlet", "root=1", "--xml", "qcap-fast.xml", ranks=2)
    assert report["iterations"] <= 35


@pytest.mark.parametrize("option", ["--reaction", "--reaction1"])
def test_a_reaction_that_jumps_inside_a_cell_absorbs_the_sources(run, option):
    fluxes = run.report("solve", "--geometry", "line", "--cells", 6, "--neumann", 0, option, "x<0.3 ? 1 : 0")["fluxes"]
    assert fluxes["absorbed"] == pytest.approx(2, rel=1e-6)
