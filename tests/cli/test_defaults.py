"""With no option to ask for it, the physics is right and no file is guessed at."""
import math
import subprocess

import numpy as np
import pytest
from conftest import SOURCE, assert_fields, direct_solution, gmsh, outflows, square_with

ACROSS = ["--dirichlet", "left=1", "right=0"]
UNIT_BOX = ["--box", 0, 0, 1, 1]
RANKS = pytest.mark.parametrize("ranks", [1, 3])


def network(folder, text, name="net.csv"):
    (folder / name).write_text(text)
    return "solve", "--network", name


@pytest.mark.parametrize("options, sources", [
    ([], 2), (["--dirichlet", 0], 2), (["--source", 0], 1), (["--source1", "1-1", "--neumann", "left=0"], 1),
    (["--source", 3], 3), (["--source1", "2*x"], 1), (["--dirichlet", "left=1"], 0), (["--neumann", "top=y"], 0),
    (["--end-dirichlet", 1], 0), (["--dirichlet", "top=0", "--end-neumann", "left=1"], 0),
    (["--group", "well=x<0.25", "--source", "well=8"], 2), (["--dirichlet", 1, 0], 2)])
def test_sources_appear_only_if_nothing_else_drives_the_problem(run, options, sources):
    report = run.report("solve", "--geometry", "line", "--cells", 8, *options, ranks=1 + 2 * (len(options) % 4 == 0))
    assert report["fluxes"]["sources"] == pytest.approx(sources)


def test_boundary_values_alone_drive_babuskas_problem(run):
    field = run.report("solve", "--geometry", "boundary", "--cells", 32, "--dirichlet", 1)["fields"][0]
    assert field["min"] == pytest.approx(1 / math.cosh(1), rel=1e-3)


@pytest.mark.parametrize("segments, exchange", [
    ([(0.15, 0.27, 0.83, 0.71)], True), ([(0, 0.508, 0.495, 0.508), (0.505, 0.508, 1, 0.508)], False)])
def test_fractures_that_ignore_the_mesh_settle_on_the_fitted_result(run, tmp_path, segments, exchange):
    physics = [*ACROSS, "--kappa1", 1e4]
    fine = square_with(segments, 0.02) + """Field[1] = Distance; Field[1].PointsList = {Point{:}};
        Field[2] = MathEval; Field[2].F = "1e-4+0.08*F1"; Background Field = 2;"""
    fitted = run.report("solve", *gmsh(tmp_path / "fitted.msh", fine), *physics)
    problem = [*network(tmp_path, "".join(",".join(map(str, row)) + "\n" for row in segments)), *UNIT_BOX, *physics]
    for cells, ranks, error in [(31, 3, 0.15), (64, 1, 0.12), (127, 3, 0.12), (400, 1, 0.05)]:
        report = run.report(*problem, "--cells", cells, ranks=ranks)
        assert outflows(report)["xmax"] == pytest.approx(outflows(fitted)["xmax"], rel=0.015 if exchange else error)
        assert report["fields"][0]["max"] < 1.03
        if exchange:
            expected = fitted["fluxes"]["exchange_into_interface"]
            assert report["fluxes"]["exchange_into_interface"] == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("kappa, height, degree", [("1", 1, 2), ("diag(1,1e-4)", 0.01, 1)])
def test_the_correction_follows_the_cells_and_the_conductivity(run, tmp_path, kappa, height, degree):
    """Squeezing y and its conductivity together leaves the square's problem, with its flows times the height."""
    def outflow(kappa, height, degree, cells):
        problem = network(tmp_path, f"0.1,{0.41 * height},0.9,{0.41 * height}\n")
        return outflows(run.report(*problem, "--box", 0, 0, 1, height, "--cells", cells, *ACROSS, "--kappa", kappa,
                                   "--kappa1", 1e4 * height, "--degree", degree))["xmax"] / height
    assert outflow(kappa, height, degree, 64) == pytest.approx(outflow(1, 1, 1, 256), rel=0.02)


@pytest.mark.parametrize("text, box", [("0.15,0.27,0.83,0.71\n", UNIT_BOX),
                                       ("x0,y0,z0,x1,y1,z1,r\n.2,.3,.4,.8,.7,.5,.001\n", ["--box", 0, 0, 0, 1, 1, 1])])
def test_the_exact_tie_is_there_when_asked_for(run, tmp_path, text, box):
    problem = [*network(tmp_path, text)[1:], *box, "--cells", 9]

    def leaks(*options):
        name = "".join(map(str, options)) or "default"
        run("export", *problem, *options, "--output", "./" + name)
        return len((tmp_path / name / "A22.mtx").read_text().splitlines()) > 3
    assert leaks() and leaks("--conductance", "inf", "--thin-vessels", "on")
    assert not leaks("--conductance", "inf") and not leaks("--thin-vessels", "off")
    assert not leaks("--conductance", 5, "inf")


@pytest.mark.parametrize("name", sorted(path.name for path in (SOURCE / "xml").iterdir()
                                        if path.name.startswith(("qcap", "wcap", "schur"))))
@pytest.mark.parametrize("problem", [["--options", SOURCE / "docs/tutorials/fractures.txt", "--cells", 30],
                                     ["--options", SOURCE / "docs/tutorials/tree.txt", "--cells", 8]], ids=["2D", "3D"])
def test_the_papers_methods_get_the_exact_tie_and_say_so(run, tmp_path, name, problem):
    run("export", *problem, "--conductance", "inf", "--output", "system")
    assert "Leave out --xml" in run("solve", *problem, "--xml", name, "--output", "out").stdout
    assert_fields(tmp_path / "out", direct_solution(tmp_path / "system"))


@RANKS
@pytest.mark.parametrize("cells, degree", [(3, 2), (12, 1)])
def test_parallel_vessels_add_their_conductances(run, tmp_path, cells, degree, ranks):
    (tmp_path / "nodes.csv").write_text("id,x,y,z\n" + "".join(f"{k},{k},0,0\n" for k in range(4)))
    edges = [(0, 1, 0.3), (1, 2, 0.1), (2, 1, 0.1), (1, 2, 0.2), (2, 3, 0.3)]
    listed = network(tmp_path, "from,to,radius\n" + "".join("%d,%d,%g\n" % edge for edge in edges), "edges.csv")
    drawn = network(tmp_path, "x0,y0,z0,x1,y1,z1,radius\n" + "".join("%d,0,0,%d,0,0,%g\n" % edge for edge in edges))
    # Drawn twice in one place, a vessel is one.
    for problem, middle in [(listed, 18), (drawn, 17)]:
        report = run.report(*problem, "--cells", cells, "--degree", degree, "--kappa1", "1e4*radius^4",
                            "--conductance", 1e-9, "--end-dirichlet", "xmin=1", "xmax=0", ranks=ranks)
        assert outflows(report)["ends:xmax"] == pytest.approx(1 / (2 / 81 + 1 / middle), rel=1e-6)


@RANKS
def test_a_map_in_degrees_gives_the_flow_of_the_map_in_metres(run, tmp_path, ranks):
    metres = np.array([[-500, -300, 500, 200], [-200, -500, 100, 500]])
    degrees = metres / np.tile([78847, 111132], 2) + np.tile([7, 45], 2)
    physics = ["--cells", 40, "--kappa1", 300, *ACROSS]

    def outflow(rows, *options):
        text = "".join(",".join(map(repr, map(float, row))) + "\n" for row in rows)
        return outflows(run.report(*network(tmp_path, text), *physics, *options, ranks=ranks))["xmax"]
    in_metres = ["--box", -600, -500.1, 600, 500.1]
    expected = outflow(metres, *in_metres)
    assert outflow(degrees, "--degrees", "on", *in_metres) == pytest.approx(expected, rel=1e-3)
    in_degrees = np.array(in_metres[1:]) / np.tile([78847, 111132], 2) + np.tile([7, 45], 2)
    assert outflow(degrees, "--degrees", "on", "--box", *in_degrees) == pytest.approx(expected, rel=1e-3)
    assert "--degrees off" in run.error("solve", "--network", "net.csv", *physics, ranks=ranks)
    assert outflow(degrees, "--degrees", "off") > 1.1 * expected


def test_the_decimal_mark_is_an_option(run, tmp_path):
    problem = [*network(tmp_path, "x0;y0;x1;y1;k\n1.000;2.000;3.000;2.000;4.000\n"), "--cells", 8, "--kappa", 1e-9,
               "--kappa1", "k", "--end-dirichlet", "left=1", "right=0"]
    assert "net.csv, line 2" in run.error(*problem, ranks=3)
    for mark, length in [("point", 2), ("comma", 2000)]:
        report = run.report(*problem, "--decimal", mark, "--reaction1", 0, "--source1", 1e-30)
        assert outflows(report)["ends:xmax"] == pytest.approx(2, rel=1e-6)
        assert report["fluxes"]["sources"] == pytest.approx(1e-30 * length, rel=1e-6, abs=0)


LAYERS = square_with([(0.5, 0, 0.5, 1)], 0.3) + """
    Physical Surface("rock") = Surface{:}; Physical Surface("again") = Surface{:};
    Physical Curve("fault") = Curve In BoundingBox{0.4, -1, -1, 0.6, 2, 1};"""


@pytest.mark.parametrize("version, binary, ranks", [(2.2, 0, 1), (2.2, 1, 3), (4.1, 0, 3), (4.1, 1, 1)])
def test_views_that_gmsh_appends_to_a_mesh(run, tmp_path, version, binary, ranks):
    for name, value in [("k", 3), ("a", 5)]:
        (tmp_path / "view.geo").write_text(f"""SetFactory("OpenCASCADE"); {LAYERS} Mesh 2;
            Mesh.MshFileVersion = {version}; Mesh.Binary = {binary}; Plugin(NewView).Type = "ElementData";
            Plugin(NewView).Value = {value}; Plugin(NewView).Run; View[0].Name = "{name}";
            Save View[0] "{name}.msh";\n""")
        subprocess.run(["gmsh", "view.geo", "-parse_and_exit"], cwd=tmp_path, check=True, capture_output=True)
    (tmp_path / "both.msh").write_bytes((tmp_path / "k.msh").read_bytes() + (tmp_path / "a.msh").read_bytes())
    report = run.report("solve", "--mesh", "both.msh", "--kappa", "k*a", *ACROSS, ranks=ranks)
    assert outflows(report)["xmax"] == pytest.approx(15)


@pytest.mark.parametrize("options", [["-part", 3], ["-part", 3, "-part_ghosts", "-bin"], ["-save_parametric"],
                                     ["-part", 3, "-format", "msh22"], ["-save_parametric", "-format", "msh22"],
                                     ["-save_parametric", "-format", "msh22", "-bin"]], ids=str)
@pytest.mark.parametrize("geometry", [LAYERS, square_with([(0.5, 0, 0.5, 1)], 0.3)], ids=["groups", "none"])
def test_partitioned_and_parametric_meshes(run, tmp_path, geometry, options):
    mesh = gmsh(tmp_path / "mesh.msh", geometry, 2, *options)
    report = run.report("solve", *mesh, "--dirichlet", "bottom=1", "top=0", "--kappa1", 7)
    assert outflows(report)["ymax"] == pytest.approx(8)


@RANKS
def test_a_field_with_time_steps_needs_one_chosen(run, tmp_path, ranks):
    mesh = gmsh(tmp_path / "mesh.msh", square_with([(0.5, 0, 0.5, 1)], 0.3), 2, "-format", "msh22")
    count = int(mesh[1].read_text().split("$Nodes")[1].split()[0])
    with open(mesh[1], "a") as file:
        for name, step, value in [("k", 0, 2), ("k", 1, 3), ("still", 0, 5), ("still", 1, 5)]:
            rows = "".join(f"{node + 1} {value}\n" for node in range(count))
            file.write(f'$NodeData\n1\n"{name}"\n1\n{step / 2}\n3\n{step}\n1\n{count}\n{rows}$EndNodeData\n')
    problem = ["solve", *mesh, *ACROSS, "--kappa"]
    for step in [[], ["--time-step", 2]]:
        assert "numbered 0 to 1.\nChoose one of them with --time-step" in run.error(*problem, "k", *step, ranks=ranks)
    for options, flow in [(["still"], 5), (["k*still", "--time-step", 0], 10), (["k", "--time-step", 1], 3)]:
        assert outflows(run.report(*problem, *options, ranks=ranks))["xmax"] == pytest.approx(flow)


@RANKS
def test_lines_that_are_not_embedded_are_never_left_out(run, tmp_path, ranks):
    loose = "Point(91) = {0, 0.33, 0}; Point(92) = {1, 0.33, 0}; Line(91) = {91, 92};"
    mesh = gmsh(tmp_path / "loose.msh", LAYERS + loose + 'Physical Curve("crack") = {91};')
    for names in [[], ["--interface", "crack"]]:
        assert "to both --mesh and --network" in run.error("solve", *mesh, *names, ranks=ranks)
    report = run.report("solve", *mesh, "--network", mesh[1], *ACROSS, "--kappa1", "crack=4", ranks=ranks)
    assert outflows(report)["xmax"] == pytest.approx(5)
    long = gmsh(tmp_path / "long.msh", square_with([(-0.5, 0.4, 1.5, 0.4)], 0.3))
    report = run.report("solve", *long, *ACROSS, "--kappa1", 4, ranks=ranks)
    assert outflows(report)["xmax"] == pytest.approx(5) and "outside the bulk" in "".join(report["notes"])


@RANKS
def test_values_that_begin_with_a_minus(run, tmp_path, ranks):
    problem = [*network(tmp_path, "-0.5,0.1,0.5,0.1\n"), "--cells", 8]
    report = run.report(*problem, "--box", "-.5", "-.5", ".5", ".5", "--dirichlet", 1, "-x", ranks=ranks)
    assert [report["fields"][0][end] for end in ("min", "max")] == pytest.approx([-0.5, 0.5])


@RANKS
def test_an_end_on_the_boundary_is_not_called_near_it(run, tmp_path, ranks):
    report = run.report(*network(tmp_path, "x0,y0,x1,y1\n0,0.37,0.7,0.55\n"), *UNIT_BOX, "--cells", 16,
                        "--conductance", 1, "--end-neumann", "xmin=1", ranks=ranks)
    assert len(report["notes"]) == 1 and outflows(report)["ends"] == pytest.approx(-1)


@RANKS
@pytest.mark.parametrize("clay", ["y<0.5", "y>0.5"])
def test_a_fault_along_a_contact_drains_both_rocks(run, tmp_path, clay, ranks):
    report = run.report(*network(tmp_path, "0,0.5,1,0.5\n"), *UNIT_BOX, "--cells", 32, "--kappa1", 1e6,
                        "--end-dirichlet", 1, "--dirichlet", "top=0", "bottom=0", "--group", "clay=" + clay,
                        "--kappa", 1, "clay=1e-4", ranks=ranks)
    assert outflows(report)["ends"] == pytest.approx(-2, rel=0.03)


@pytest.mark.parametrize("clay, ranks", [("z<0.5", 1), ("z>0.5", 3)])
def test_a_vessel_along_a_contact_feeds_half_a_tissue(run, tmp_path, clay, ranks):
    problem = [*network(tmp_path, "x0,y0,z0,x1,y1,z1,r\n0,.5,.5,1,.5,.5,.001\n"), "--box", 0, 0, 0, 1, 1, 1, "--cells",
               12, "--kappa1", 1e6, "--end-dirichlet", 1, "--dirichlet", "ymin=0", "ymax=0", "zmin=0", "zmax=0"]
    half = run.report(*problem, "--group", "clay=" + clay, "--kappa", 1, "clay=1e-4", ranks=ranks)
    assert outflows(half)["ends"] == pytest.approx(outflows(run.report(*problem))["ends"] / 2, rel=0.05)


@RANKS
def test_parallel_edges_may_end_a_network(run, tmp_path, ranks):
    (tmp_path / "nodes.csv").write_text("id,x,y\n1,0,0\n2,1,0\n3,2,0\n")
    report = run.report(*network(tmp_path, "from,to\n1,2\n1,2\n2,3\n", "edges.csv"), "--cells", 6, "--conductance",
                        1e-9, "--end-dirichlet", "xmin=1", "xmax=0", ranks=ranks)
    assert outflows(report)["ends:xmax"] == pytest.approx(2 / 3, rel=1e-6)


SEGMENTS = "id,x0,y0,x1,y1\nF1,1,2,8,3\nF2,2,7,9,5\nF3,3,1,4,9\n"


@pytest.mark.parametrize("text, notes", [
    (SEGMENTS + "Average,2,3,7,6\nStandard deviation,1,3,3,3\nN,3,3,3,3\n", ["has 3 segments"]),
    (SEGMENTS + "25%,1.5,1.5,6,4\n50%,2,2,8,5\n75%,2.5,4.5,8.5,7\nF Total,6,10,21,17\n", ["has 3 segments"]),
    (SEGMENTS + "Average,2,3,7,8\n", ["has 4 segments", "taken as data"]),
    ("name,x,y\nmax,0,0\nmax,100,0\nmax,100.5,0.2\nmax,100,50\n", ["has 3 segments"]),
    ("x0 y0 x1 y1\n0\t0\t1\t1\n0\t1\t1\t2\n", ["has 2 segments"]),
    ("x0,y0,z_top,x1,y1,z_bottom\n0,0,0,1,1,-3\n", ['"z_top" is no coordinate']),
    ("id,x (°),y (°)\n1,1,2\n1,1.02,2.01\n", ["projected to metres"]),
    ("id,type,x,y,z,radius,parent\n1,soma,0,0,0,8,-1\n2,dendrite,9,9,9,0.5,1\n", ["radii up to 0.5"])])
def test_notes_tell_how_a_table_was_read(run, tmp_path, text, notes):
    said = " ".join(run.report(*network(tmp_path, text), "--cells", 6)["notes"])
    assert all(note in said for note in notes), said


@pytest.mark.parametrize("text, nodes, options, cause", [
    ('{"type":"LineString","coordinates":[[2.1,1.2],[2.12,1.21]]}', "", [], "may be degrees"),
    ("x0,y0,x1,y1\n5.1,52.0,8.5,53.0\n6,51.2,7,53.4\n", "", [], "may be degrees"),
    ("x0,y0,z0,x1,y1,z1\n10,60,-100,10.02,60.01,-500\n", "", [], "may be degrees"),
    ("id,lon,lat,z [km]\n1,10,60,0\n1,10.02,60.01,-2\n", "", [], "different units"),
    ("from,to\n1,2\n2,3\n", "pressure,x,y\n3,0,0\n1,1,0.2\n2,2,1.5\n", [], "may hold the nodes' ids"),
    ("from,to,k\n1,2,1\n2,1,5\n2,3,1\n3,2,5\n", "id,x,y\n1,0,0\n2,1,0.2\n3,2,1.5\n", ["--kappa1", "k"],
     "different values of"),
    ("0,0.3,1,0.7\n", "", [*UNIT_BOX, *ACROSS, "--end-neumann", 0], "would have no effect")])
def test_what_could_be_meant_in_two_ways_is_refused(run, tmp_path, text, nodes, options, cause):
    (tmp_path / "nodes.csv").write_text(nodes)
    assert cause in run.error(*network(tmp_path, text, "edges.csv"), "--cells", 6, *options)


def test_a_wide_box_in_degrees_is_projected_too(run, tmp_path):
    report = run.report(*network(tmp_path, "lon0,lat0,lon1,lat1\n10,60,10.0002,60.0001\n"), "--box", 9.95, 59.95, 10.05,
                        60.05, "--cells", 6)
    assert any("the network and the bulk" in note for note in report["notes"])


def test_one_part_of_a_split_mesh_is_refused(run, tmp_path):
    gmsh(tmp_path / "mesh.msh", LAYERS, 2, "-part", 3, "-part_split")
    assert "one of a mesh's 3 parts" in run.error("solve", "--mesh", "mesh_2.msh")
