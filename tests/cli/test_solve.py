"""The commands on built-in geometries and system folders, against SciPy."""
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from conftest import BUILD, SOURCE, assert_fields, direct_solution, read_system, vector

LINE = ["--geometry", "line", "--cells"]


def test_line_is_the_five_point_system(run, tmp_path):
    n, epsilon = 12, 0.3
    run("export", *LINE, n, "--epsilon", epsilon, "--output", "system", ranks=3)
    matrix, loads = read_system(tmp_path / "system")
    second = sp.diags([-1, 2, -1], [-1, 0, 1], shape=(n - 1, n - 1))
    mass = sp.diags([1, 4, 1], [-1, 0, 1], shape=(n - 1, n - 1)) / (6 * n)
    coupling = epsilon * sp.kron(np.eye(n - 1)[[n // 2 - 1]], mass)
    expected = sp.bmat([[sp.kronsum(second, second), None, coupling.T], [None, n * second, -mass],
                        [coupling, -mass, None]])
    inside = np.r_[False, np.ones(n - 1, bool), False]
    free = np.r_[np.kron(inside, inside), inside, inside]
    assert abs(matrix[free][:, free] - expected).max() < 1e-13
    assert abs(matrix[~free] - sp.eye(len(free), format="csr")[~free]).max() == 0
    assert np.allclose(np.concatenate(loads)[free], np.repeat([n**-2, 1 / n, 0], [(n - 1)**2, n - 1, n - 1]))


@pytest.mark.parametrize("geometry, cells, degree, lists", [
    ("line", 40, 1, ["qcap", "wcap", "qcap-fast", "wcap-fast"]), ("branch", 20, 2, ["qcap-fast", "wcap"]),
    ("plane", 6, 2, ["qcap-fast", "wcap-fast"]), ("boundary", 40, 1, ["boundary", "boundary-fast"])])
def test_any_number_of_ranks_gives_the_direct_solution(run, tmp_path, geometry, cells, degree, lists):
    problem = ["--geometry", geometry, "--cells", cells, "--degree", degree]
    run("export", *problem, "--output", "system")
    expected = direct_solution(tmp_path / "system")
    for k, name in enumerate(lists):
        source = problem if k % 2 else ["--system", "system"]
        report = run.report("solve", *source, "--xml", f"{name}.xml", "--output", name, ranks=2 + k % 2)
        assert_fields(tmp_path / name, expected)
        assert report["converged"] and report["iterations"] <= 70
        assert [field["size"] for field in report["fields"]] == [len(field) for field in expected]


def test_the_reported_residual_is_the_true_scaled_one(run, tmp_path):
    run("export", *LINE, 40, "--kappa", "1e-14", "--kappa1", "1e-10", "--output", "system")
    report = run.report("solve", "--system", "system", "--tolerance", 1e-5, "--output", "out", ranks=2)
    matrix, loads = read_system(tmp_path / "system")
    b, x = np.concatenate(loads), np.concatenate([vector(tmp_path / f"out/x{k}.mtx") for k in range(3)])
    diagonal = matrix.diagonal()
    inverse = np.divide(1, diagonal, out=np.zeros_like(diagonal), where=diagonal > 0)
    scale = np.where(diagonal > 0, diagonal, matrix.multiply(matrix) @ inverse) ** -0.5
    residual = np.linalg.norm(scale * (b - matrix @ x)) / np.linalg.norm(scale * b)
    assert report["relative_residual"] == pytest.approx(residual, rel=1e-3)
    assert 1e-8 < residual <= 1e-5


def test_a_monolithic_folder_keeps_its_row_order(run, tmp_path):
    run("export", *LINE, 16, "--output", "blocks")
    matrix, loads = read_system(tmp_path / "blocks")
    order = np.random.default_rng(1).permutation(matrix.shape[0])
    (tmp_path / "whole").mkdir()
    labels = np.repeat([0, 1, 2], [len(load) for load in loads])
    for name, value in [("A", matrix[order][:, order]), ("b", np.concatenate(loads)[order, None]),
                        ("blocks", labels[order, None])]:
        scipy.io.mmwrite(str(tmp_path / f"whole/{name}.mtx"), value)
    expected = np.concatenate(direct_solution(tmp_path / "blocks"))[order]
    for name in ["wcap-fast.xml", "qcap.xml"]:
        report = run.report("solve", "--system", "whole", "--xml", name, "--output", "out", ranks=2)
        assert np.allclose(vector(tmp_path / "out/x.mtx"), expected, atol=1e-6)
        assert [field["size"] for field in report["fields"]] == [289, 17, 17]
    assert run.report("solve", "--system", "whole", "--bulk-only")["unknowns"] == 289


def test_missing_transposes_and_several_right_hand_sides(run, tmp_path):
    folder = tmp_path / "system"
    run("export", *LINE, 8, "--output", folder)
    expected = direct_solution(folder)
    for name in ["A02", "A12"]:
        (folder / f"{name}.mtx").unlink()
    for k in range(3):
        scipy.io.mmwrite(str(folder / f"b{k}.mtx"), np.outer(vector(folder / f"b{k}.mtx"), [1, 0, -2]))
    run("solve", "--system", folder, "--output", "out", ranks=2)
    assert_fields(tmp_path / "out", [np.outer(field, [1, 0, -2]).ravel() for field in expected])


def test_an_unconverged_solve_fails_and_writes_no_solution(run, tmp_path):
    (tmp_path / "short.xml").write_text((SOURCE / "xml/wcap-fast.xml").read_text().replace('"1000"', '"2"'))
    report = run.report("solve", *LINE, 64, "--xml", "short.xml", "--output", "out", status=1, ranks=2)
    assert not report["converged"] and "limit of 2 iterations" in report["advice"]
    assert not list((tmp_path / "out").iterdir())


def test_the_report_has_the_notes_that_are_printed(run):
    problem = ["solve", *LINE, 16, "--tolerance", 1e-20]
    report = run.report(*problem, ranks=2)
    assert report["converged"] and report["limited_by_rounding"] and "Rounding leaves" in report["notes"][0]
    assert [line[10:] for line in run(*problem, ranks=2).stdout.splitlines() if line[:5] == "Note:"] == report["notes"]
    assert run.report("solve", *LINE, 16)["notes"] == []


def test_check_describes_and_recommends(run, tmp_path):
    (tmp_path / "net.csv").write_text("0,0.2,1,0.3\n0.3,0.6,0.7,0.8\n0.5,0.9,0.6,0.5\n")
    problem = ["--network", "net.csv", "--cells", 20, "--box", 0, 0, 1, 1, "--epsilon", 0.25]
    assert run.report("check", *problem)["recommended_xml"] == "embedded.xml"
    problem += ["--conductance", "inf"]
    report = run.report("check", *problem, ranks=2)
    assert (report["connected_parts"], report["floating_parts"]) == (2, 1)
    assert report["epsilon"] == pytest.approx(0.25)
    assert [field["identity_rows"] for field in report["fields"]] == [80, 2, 2]
    assert report["symmetric"] and report["recommended_xml"] == "wcap-fast.xml"
    assert "swapped" in run.error("check", *problem, "--field-order", "interface,bulk,multiplier", ranks=2)


def test_teko_applications_need_no_source_change(run, tmp_path):
    library = str(BUILD / "lib/libtracecap.so")
    for name in ["auto", "qcap", "wcap-fast"]:
        xml = SOURCE / f"xml/{name}.xml"
        run(xml, program="teko_alone", status=2)
        run(xml, program="teko_linked", ranks=2)
    run(xml, program="teko_alone", ranks=2, env={"LD_PRELOAD": library})
    (tmp_path / "bad.xml").write_text(xml.read_text().replace('"Structure"', '"Structur"'))
    assert 'Did you mean "Structure"' in run("bad.xml", program="teko_linked", status=2).stdout


@pytest.mark.parametrize("name", ["wcap-fast", "qcap-fast", "wcap"])
def test_belos_and_nox_with_the_interface_on_one_rank(run, tmp_path, name):
    # Belos stops on the plain residual, which at 1e-8 leaves the multiplier four digits.
    (tmp_path / "list.xml").write_text((SOURCE / f"xml/{name}.xml").read_text().replace("1e-8", "1e-10"))

    def solve(ranks, *owner, **how):
        done = run("list.xml", *owner, ranks=ranks, **how)
        iterations, error, steps, newton_error = map(float, done.stdout.split())
        assert error < 1e-5 and 0 < steps <= 8 and newton_error < 1e-6 and "warning" not in done.stderr
        return iterations
    preloaded = {"program": "teko_alone", "env": {"LD_PRELOAD": str(BUILD / "lib/libtracecap.so")}}
    for ranks in (2, 3):
        even = solve(ranks, program="teko_linked")
        for owner in range(ranks):
            assert solve(ranks, owner, **(preloaded if owner % 2 else {"program": "teko_linked"})) <= even + 2


def loaded_first(run, package):
    loaded = run("--version", env={"LD_TRACE_LOADED_OBJECTS": "1"}).stdout.split()
    library = next(word for word in loaded if word.startswith("/") and f"_{package}.so" in word)
    if ".so.13" not in library:
        pytest.skip("only Trilinos 13 has the fault")
    return {"LD_PRELOAD": library}


def test_a_warning_comes_where_the_repair_of_inner_products_is_not_in_force(run, tmp_path):
    (tmp_path / "short.xml").write_text((SOURCE / "xml/wcap-fast.xml").read_text().replace('"1000"', '"20"'))
    first = loaded_first(run, "tpetra")
    done = run("short.xml", 0, program="teko_linked", ranks=2, env=first, status=(1, 2))
    assert done.stderr.count("Link or preload TraceCap before Tpetra") == 1
    assert "warning" not in run("solve", *LINE, 16, ranks=3, env=first).stderr


def test_a_users_muelu_is_refused_when_amesos2_is_loaded_first(run, tmp_path):
    (tmp_path / "stock.xml").write_text((SOURCE / "xml/qcap.xml").read_text().replace("TraceCap Multigrid", "MueLu"))
    assert run.report("solve", *LINE, 64, "--xml", "stock.xml", ranks=2)["iterations"] < 70
    first = loaded_first(run, "amesos2")
    assert run.report("solve", *LINE, 64, "--xml", "wcap-fast.xml", ranks=2, env=first)["iterations"] <= 20
    assert "Link TraceCap before Amesos2" in run.error("solve", *LINE, 64, "--xml", "stock.xml", ranks=2, env=first)


@pytest.mark.parametrize("xml", ["wcap-fast.xml", "qcap-fast.xml"])
def test_an_offset_in_the_data_changes_no_field(run, tmp_path, xml):
    problem = ["--network", SOURCE / "docs/tutorials/fractures.csv", "--box", 0, 0, 100, 60, "--cells", 48,
               "--kappa1", 1e3, "--source", 0, "--source1", 0, "--xml", xml]
    for offset in (0, 1e7):
        report = run.report("solve", *problem, "--dirichlet", f"left={offset + 1}", "--dirichlet", f"right={offset}",
                            "--output", offset, ranks=2)
    for k, field in enumerate(report["fields"]):
        plain, shifted = (vector(tmp_path / f"{offset}/x{k}.mtx") for offset in (0, 1e7))
        error = abs(shifted - (1e7 if k < 2 else 0) - plain).max() / np.ptp(plain)
        assert error < 1e-4 and error < max(1e-5, 10 * field["error_estimate"]) and field["error_estimate"] < 1e-3


def test_a_list_in_yaml_as_windows_saves_it(run, tmp_path):
    text = """Stratimikos:
  Linear Solver Type: TraceCap  # ou Belos, à volonté
  Linear Solver Types: {Belos: {Solver Type: MINRES, Solver Types: {MINRES: {Convergence Tolerance: 1e-11}}}}
  Preconditioner Type: Teko
  Preconditioner Types:
    Teko:
      Inverse Type: Couplé
      Inverse Factory Library:
        Couplé:
          Type: W-cap"""
    (tmp_path / "list.YAML").write_bytes(("\ufeff" + text).replace("\n", "\r\n").encode())
    report = run.report("solve", *LINE, 16, "--xml", "list.YAML", ranks=2)
    assert report["relative_residual"] < 1e-11 and report["iterations"] < 50
    (tmp_path / "list.yml").write_text(text.replace("W-cap", "Größe"))
    assert 'of "Couplé" cannot be "Größe"' in run.error("solve", *LINE, 16, "--xml", "list.yml")
    (tmp_path / "list.yml").write_text(text.replace("    Teko:", "\tTeko"))
    assert "list.yml is no valid parameter list" in run.error("solve", *LINE, 16, "--xml", "list.yml", ranks=2)


@pytest.mark.parametrize("resistance, named", [(1e-9, "wcap"), (1e-3, "wcap"), (0.1, "qcap"), (1e3, "qcap")])
def test_the_default_solver_suits_a_leaky_wall(run, tmp_path, resistance, named):
    run("export", "--geometry", "line", "--cells", 32, "--output", "system")
    identity_rows, minus_mass = (scipy.io.mmread(str(tmp_path / f"system/A2{j}.mtx")) for j in (2, 1))
    scipy.io.mmwrite(str(tmp_path / "system/A22.mtx"), identity_rows + resistance * minus_mass)
    assert run.report("check", "--system", "system")["recommended_xml"] == "embedded.xml"
    for xml in (["--xml", "embedded.xml"], ["--xml", f"{named}-fast.xml"]):
        assert run.report("solve", "--system", "system", *xml, "--output", "out", ranks=2)["iterations"] <= 30
        assert_fields(tmp_path / "out", direct_solution(tmp_path / "system"))


def line_with(run, folder, cells, term):
    """Exports the line problem, with `term` added to the free rows of the curve's stiffness matrix."""
    run("export", "--geometry", "line", "--cells", cells, "--output", folder)
    curve = scipy.io.mmread(str(folder / "A11.mtx")).tolil()
    curve[1:-1, 1:-1] += term
    scipy.io.mmwrite(str(folder / "A11.mtx"), curve.tocoo())
    return folder


@pytest.mark.parametrize("peclet, stencil", [(2, {-1: -1, 0: 1}), (5, {-1: -0.5, 1: 0.5})], ids=["upwind", "central"])
def test_advection_along_the_curve(run, tmp_path, peclet, stencil):
    cells = 128
    advection = peclet * cells * sum(weight * np.eye(cells - 1, k=k) for k, weight in stencil.items())
    folder = line_with(run, tmp_path / "system", cells, advection)
    expected = direct_solution(folder)
    for xml in ("wcap-fast.xml", "qcap-fast.xml"):
        assert run.report("solve", "--system", folder, "--xml", xml, "--output", "out", ranks=2)["iterations"] <= 30
        assert_fields(tmp_path / "out", expected)


@pytest.mark.parametrize("cells", [64, 256])
def test_an_indefinite_curve_is_refused_by_qcap_and_solved_by_the_remedy(run, tmp_path, cells):
    folder = line_with(run, tmp_path / "system", cells, -15 / cells * np.eye(cells - 1))
    message = run.error("solve", "--system", folder, "--xml", "qcap-fast.xml", ranks=2)
    assert "stiffness matrix is indefinite" in message and "factorized W-cap" in message
    run("solve", "--system", folder, "--xml", "wcap-fast.xml", "--output", "out", ranks=2)
    assert_fields(tmp_path / "out", direct_solution(folder))
