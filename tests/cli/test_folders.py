"""No file of a system folder is dropped or guessed at in silence."""
import numpy as np
import pytest
import scipy.sparse as sp
from conftest import assert_fields, vector

import couplings
import exact


def cut_into(count):
    """A leaky network whose bulk is cut into so many fields that there are `count` in all."""
    blocks, loads = couplings.fractures(24, 10).blocks(100)
    sizes = [*map(len, np.array_split(loads[0], count - 2)), *map(len, loads[1:])]
    return couplings.regrouped(blocks, loads, np.repeat(np.arange(count), sizes))


@pytest.mark.parametrize("count, ranks", [(4, 1), (12, 3)])
def test_any_number_of_fields(run, tmp_path, count, ranks):
    blocks, loads = cut_into(count)
    folder = couplings.write_folder(tmp_path / "system", blocks, loads)
    assert (folder / "A11_11.mtx").exists() == (count > 10)
    assert run.report("solve", "--system", folder, "--output", "out", ranks=ranks)["notes"] == []
    assert_fields(tmp_path / "out", exact.solution(blocks, loads))
    run("export", "--system", folder, "--output", "copy")
    assert {path.name for path in (tmp_path / "copy").iterdir()} == {path.name for path in folder.iterdir()}

    (folder / f"b{count - 1}.mtx").unlink()
    assert f"b{count - 1}.mtx is missing" in run.error("solve", "--system", folder, ranks=ranks)


def test_the_fields_of_one_matrix_may_have_any_numbers(run, tmp_path):
    coupling = couplings.fractures(24, 10)
    blocks, loads = coupling.blocks(100)
    folder = coupling.write_monolithic(tmp_path / "system", 100)
    couplings.save(folder / "blocks.mtx", np.repeat([1, 7, 300], [len(load) for load in loads]))
    report = run.report("solve", "--system", folder, "--output", "out", ranks=2)
    assert [field["size"] for field in report["fields"]] == [len(load) for load in loads]
    assert vector(tmp_path / "out/x.mtx") == pytest.approx(np.concatenate(exact.solution(blocks, loads)), abs=1e-6)
    couplings.save(folder / "blocks.mtx", np.repeat([0, 0.5, 1], [len(load) for load in loads]))
    assert "whole numbers" in run.error("solve", "--system", folder, ranks=2)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_missing_block_is_a_transpose_only_beside_a_multiplier(run, tmp_path, ranks):
    blocks, loads = couplings.fractures(24, 10).blocks(100, True)
    folder = couplings.write_folder(tmp_path / "one way", [[blocks[0][0], None], blocks[1]], loads)
    assert "Write A01.mtx" in run.error("solve", "--system", folder, ranks=ranks)
    blocks[0][1] = sp.csr_matrix(blocks[0][1].shape)
    couplings.save(folder / "A01.mtx", blocks[0][1])
    run("solve", "--system", folder, "--output", "out", ranks=ranks)
    assert_fields(tmp_path / "out", exact.solution(blocks, loads))

    blocks, loads = couplings.fractures(24, 10).blocks(100)
    order = [2, 0, 1]
    lower = [[blocks[i][j] if order.index(j) <= order.index(i) else None for j in order] for i in order]
    folder = couplings.write_folder(tmp_path / "lower", lower, [loads[i] for i in order])
    run("solve", "--system", folder, "--output", "out", ranks=ranks)
    assert_fields(tmp_path / "out", [exact.solution(blocks, loads)[i] for i in order])


def test_files_that_are_not_read_are_named(run, tmp_path):
    folder = couplings.write_folder(tmp_path / "system", *cut_into(3))
    for name in ["blocks.mtx", "Coordinates.MTX", "null_space.mtx.gz"]:
        couplings.save(folder / name, np.zeros(3))
    (note,) = run.report("solve", "--system", folder)["notes"]
    assert '"Coordinates.MTX", "blocks.mtx", "null_space.mtx.gz"' in note
    for name, words in [("A3_0.mtx.gz", "Name it A30.mtx"), ("A110.mtx", "Ai_j.mtx"), ("A0_0.mtx", "the same block")]:
        (folder / name).write_bytes((folder / "A00.mtx").read_bytes())
        assert words in run.error("solve", "--system", folder)
        (folder / name).unlink()
