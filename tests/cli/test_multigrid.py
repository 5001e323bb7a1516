"""Our multigrid at sizes where it does the work: on solids, on threads, and where floats would not do."""
import math

import bodies
import couplings
import numpy as np
import pytest
import scipy.sparse as sparse
from conftest import assert_fields, direct_solution, vector

EMBEDDED = ["--xml", "embedded.xml"]


@pytest.mark.parametrize("body, dimension, most", [
    (bodies.box, 2, 16), (bodies.quadratic, 2, 23), (bodies.inclusions, 2, 20), (bodies.unstructured, 2, 25),
    (bodies.slender, 2, 36), (bodies.box, 3, 16), (bodies.quadratic, 3, 24), (bodies.inclusions, 3, 20),
    (bodies.unstructured, 3, 24)])
def test_solids_of_every_kind(run, tmp_path, body, dimension, most):
    folder = body(60 if dimension == 2 else 12, dimension).write(tmp_path / "solid")
    expected = direct_solution(folder)
    for ranks in (1, 3):
        assert run.report("solve", "--system", folder, *EMBEDDED, "--output", "out", ranks=ranks)["iterations"] <= most
        assert_fields(tmp_path / "out", expected)


def scattered(cells):
    """The fractures, with the bulk in random order."""
    blocks, loads = couplings.fractures(cells, 1e3).blocks(math.inf)
    order = sparse.eye(len(loads[0]), format="csr")[np.random.default_rng(0).permutation(len(loads[0]))]
    blocks[0][0] = order @ blocks[0][0] @ order.T
    blocks[0][2], blocks[2][0] = order @ blocks[0][2], blocks[2][0] @ order.T
    return blocks, [order @ loads[0], *loads[1:]]


PROBLEMS = {"line": lambda folder: ["--geometry", "line", "--cells", 256],
            "leaky plane": lambda folder: ["--geometry", "plane", "--cells", 36, "--conductance", 10],
            "scattered": lambda folder: ["--system", couplings.write_folder(folder, *scattered(260))],
            "beams": lambda folder: ["--system", couplings.fibres(18, 1e3).write(folder, 1e5)]}


@pytest.mark.parametrize("name, ranks", [*((name, 1) for name in PROBLEMS), ("line", 2), ("scattered", 2)])
def test_threads_change_no_digit_and_old_processors_only_the_last(run, tmp_path, name, ranks):
    problem = PROBLEMS[name](tmp_path / "system")

    def solved(**variables):
        report = run.report("solve", *problem, "--output", "out", ranks=ranks,
                            env={"OMP_WAIT_POLICY": "passive", **variables})
        assert not report["method"].startswith("Direct") and report["iterations"] <= 20
        return [vector(tmp_path / f"out/x{k}.mtx") for k in range(3)]
    alone = solved(OMP_NUM_THREADS="1")
    assert all(np.array_equal(x, y) for x, y in zip(alone, solved(OMP_NUM_THREADS="3")))
    plain = solved(TRACECAP_NO_AVX2="1")
    assert all(abs(x - y).max() < 1e-5 * np.ptp(x) for x, y in zip(alone, plain))


def test_a_scattered_numbering_gives_the_same_fields(run, tmp_path):
    folder = couplings.write_folder(tmp_path / "system", *scattered(200))
    assert run.report("solve", "--system", folder, "--output", "out")["iterations"] <= 20
    assert_fields(tmp_path / "out", direct_solution(folder))


@pytest.mark.parametrize("options", [["--kappa", "1+1e8*(abs(x-0.3)<0.1)*(abs(y-0.2)<0.1)"], ["--kappa1", 1e10],
                                     ["--kappa", 1e-42, "--kappa1", 1e-42], ["--tolerance", 1e-12]], ids=str)
@pytest.mark.parametrize("ranks", [1, 3])
def test_floats_cost_no_accuracy(run, tmp_path, options, ranks):
    physics = options if options[0] != "--tolerance" else []
    problem = ["--geometry", "line", "--cells", 160]
    run("export", *problem, *physics, "--output", "system")
    report = run.report("solve", *problem, *options, "--xml", "wcap-fast.xml", "--output", "out", ranks=ranks)
    assert report["iterations"] <= 25
    assert_fields(tmp_path / "out", direct_solution(tmp_path / "system"), 1e-5 if physics else 1e-9)


@pytest.mark.parametrize("tolerance", [1e-11, 3e-12, 1e-12, 3e-13, 1e-13, 1e-15])
def test_a_tolerance_near_rounding_ends_soon(run, tolerance):
    report = run.report("solve", "--geometry", "line", "--cells", 256, "--tolerance", tolerance)
    assert report["iterations"] <= 45 and report["method"].startswith("W-cap")
