"""What users stored in format version 1 still opens. The files in tests/compatibility never change."""
import pytest
from conftest import SOURCE, assert_fields, direct_solution

STORED = SOURCE / "tests/compatibility/format-1"


def test_a_stored_list_solves_a_stored_folder(run, tmp_path):
    run("solve", "--system", STORED / "system", "--xml", STORED / "list.xml", "--output", "out")
    assert_fields(tmp_path / "out", direct_solution(STORED / "system"))


def test_a_stored_option_file_is_read_whole(run):
    """Its lines, given on the command line, make the same problem."""
    stored = run.report("solve", "--options", STORED / "fractures.txt")
    typed = run.report("solve", "--network", STORED / "fractures.csv", "--box", 0, 0, 100, 60, "--cells", 200,
                       "--kappa", 1e-11, "--kappa1", 1e-9, "--kappa1", "1=1e-7", "--source", 0, "--source1", 0,
                       "--dirichlet", "left=1e6", "--dirichlet", "right=0")
    assert stored["fields"] == typed["fields"] and stored["fields"][0]["max"] == pytest.approx(1e6)
