"""The small sizes of the paper's results, with its values written out again here."""
import json
import subprocess

import numpy as np
import pytest
from conftest import BUILD, vector

COLUMNS = [f"log10_epsilon_squared={k}" for k in range(-3, 4)]


def test_the_reproduction_at_small_sizes(run, tmp_path):
    run("paper", "--output", "paper", "--max-cells", 32)
    results = json.loads((tmp_path / "paper/results.json").read_text())
    tables = results["tables"]
    assert results["complete"]
    assert [tables["qcap_condition_numbers"][2][key] for key in COLUMNS] == pytest.approx(
        [2.778, 3.905, 7.031, 7.882, 7.818, 7.816, 7.816], abs=1e-3)
    assert [tables["wcap_condition_numbers"][0][key] for key in COLUMNS] == pytest.approx(
        [2.619, 2.627, 2.546, 3.615, 3.998, 4.044, 4.048], abs=1e-3)
    for row in tables["qcap_condition_numbers"] + tables["wcap_condition_numbers"] + tables["babuska_eigenvalues"]:
        assert {key: row[key] for key in row["printed"]} == pytest.approx(row["printed"], abs=1e-3)
    assert tables["babuska_eigenvalues"][-1]["condition_number"] == pytest.approx(5.622, abs=1e-3)
    for key, limit in [("line_c1", 0.204), ("line_c2", 0.499)]:
        gaps = [abs(row[key] - limit) for row in tables["trace_constants"]]
        assert gaps == sorted(gaps, reverse=True) and gaps[-1] < 0.006
    for row in tables["spectrum_bounds"]:
        assert row["largest_condition_number"] < row["condition_bound"] < 9.7
    for row in tables["inf_sup_constants"]:
        assert min(row["degrees_111"], row["degrees_222"]) > 0.4 and row["degrees_112"] < 1e-6
    for degree in [1, 2]:
        finest = tables[f"convergence_degree_{degree}"][-1]
        assert [finest[f"{name}_order"] for name in ["qcap_u", "qcap_v", "wcap_u", "wcap_v"]] == pytest.approx(
            [degree] * 4, abs=0.02)
    for row in tables["qcap_iterations"] + tables["wcap_iterations"]:
        assert max(row[key] for key in COLUMNS) <= 40
    page = (tmp_path / "paper/report.md").read_text()
    for figure in ["geometries", "trace-constants", "spectrum", "convergence", "timings"]:
        assert f"({figure}.png)" in page
        assert (tmp_path / f"paper/{figure}.png").read_bytes().startswith(b"\x89PNG")


def test_an_interrupted_reproduction_keeps_its_finished_rows(tmp_path):
    command = ["mpiexec", "-n", "2", BUILD / "bin/tracecap", "paper", "--output", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        rows = (line for line in process.stdout if "|" in line)
        next(rows), next(rows)
        process.terminate()
        process.communicate()
    results = json.loads((tmp_path / "results.json").read_text())
    first = results["tables"]["babuska_eigenvalues"][0]
    assert not results["complete"]
    assert first["condition_number"] == pytest.approx(first["printed"]["condition_number"], abs=1e-3)


@pytest.mark.parametrize("xml, epsilon, printed", [("qcap-exact.xml", 0.1**0.5, 7.830), ("wcap-exact.xml", 0.1, 2.740)])
def test_anasazi_finds_the_printed_condition_number(run, xml, epsilon, printed):
    report = run.report("spectrum", "--geometry", "line", "--cells", 64, "--epsilon", epsilon, "--xml", xml, ranks=2)
    assert report["condition_number"] == pytest.approx(printed, abs=2e-3)


def test_both_ways_to_the_spectrum_agree_with_multigrid(run, tmp_path):
    problem = ["spectrum", "--geometry", "branch", "--cells", 40, "--xml", "wcap.xml"]
    estimate = run.report(*problem)
    run(*problem, "--output", "all")
    values = np.abs(vector(tmp_path / "all/eigenvalues.mtx"))
    assert [estimate["min_abs_eigenvalue"], estimate["max_abs_eigenvalue"]] == pytest.approx(
        [values.min(), values.max()], rel=2e-3)
    assert (tmp_path / "all/spectrum.png").exists()


def test_the_spectrum_refuses_a_nonsymmetric_structure(run):
    assert "Diagonal" in run.error("spectrum", "--geometry", "line", "--cells", 8, "--xml", "wcap-fast.xml", ranks=2)
