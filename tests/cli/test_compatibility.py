"""What users stored with release 0.1. The files in tests/compatibility never change."""
import json

import pytest
from conftest import SOURCE, assert_fields, direct_solution, vector

RELEASE = SOURCE / "tests/compatibility/release-0.1"


def test_every_list_solves_a_stored_folder(run, tmp_path):
    # Program.cpp runs bulk-only.xml.
    lists = sorted(set((RELEASE / "xml").iterdir()) - {RELEASE / "xml/bulk-only.xml"})
    assert len(lists) == 10
    for xml in lists:
        folder = RELEASE / ("boundary" if xml.name.startswith("boundary") else "system")
        expected = direct_solution(folder)
        run("solve", "--system", folder, "--xml", xml, "--output", xml.stem)
        assert_fields(tmp_path / xml.stem, expected)


def test_the_rows_of_a_network_keep_their_order(run, tmp_path):
    run("solve", "--network", RELEASE / "fractures.csv", "--cells", 6, "--output", "out")
    assert vector(tmp_path / "out/x1.mtx") == pytest.approx(vector(RELEASE / "fractures-x1.mtx"), rel=1e-5)


def test_the_first_vessel_tutorial_keeps_its_result(run):
    report = run.report("solve", "--options", SOURCE / "docs/tutorials/tree.txt")
    assert report["fluxes"]["absorbed"] == pytest.approx(9.37969, rel=1e-5)


def assert_holds(stored, new, where=""):
    """Every field of the stored report is there, with its value unless that is a cost."""
    if isinstance(stored, (dict, list)):
        for key in stored if isinstance(stored, dict) else range(len(stored)):
            assert_holds(stored[key], new[key], key)
    elif str(where).endswith(("_seconds", "_mb", "iterations", "residual", "outflow")):
        assert type(new) is type(stored), where
    else:
        assert new == pytest.approx(stored, rel=1e-3), where


@pytest.mark.parametrize("arguments, report", [(["solve", "--options", RELEASE / "fractures.txt"], "fractures.json"),
                                               (["check", "--system", RELEASE / "system"], "check.json")])
def test_reports_keep_their_fields(run, arguments, report):
    assert_holds(json.loads((RELEASE / report).read_text()), run.report(*arguments))
