"""The module on one rank, against SciPy's direct solver."""
import inspect
import pickle
import re
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
import scipy.sparse.linalg
from conftest import FORMS, HERE, assert_clean_exit, assert_close, direct, python, system

import couplings
import tracecap

pytestmark = pytest.mark.filterwarnings("error::tracecap.SolverWarning")


def each(change, blocks):
    return [[None if block is None else change(block) for block in row] for row in blocks]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_in_blocks_and_as_one_matrix(form):
    blocks, loads, coordinates = system(form)
    expected = direct(blocks, loads)
    solver = tracecap.Solver(blocks, coordinates=coordinates)
    result = solver.solve(loads)
    assert_close(result.x, expected)
    assert result.converged and 0 < result.iterations <= 40 and max(result.error_estimates) < 1e-5
    assert solver.method.startswith("W-cap" if form == "exact" else "Embedded")
    assert solver.method.startswith("W-cap, because" if form == "exact" else "Embedded, because")

    fields = np.repeat(np.arange(len(loads)), [len(load) for load in loads])
    order = np.argsort(np.concatenate([np.linspace(0, 1, len(load)) for load in loads]), kind="stable")
    whole = sp.bmat(blocks, "csr")[order][:, order]
    solver = tracecap.Solver(whole, fields=fields[order], coordinates=coordinates)
    result = solver.solve(np.concatenate(loads)[order])
    assert_close([*result.x, result.vector], [*expected, np.concatenate(expected)[order]])
    assert_close(solver.solve(loads).x, expected)


def test_field_sizes_give_an_array_per_field():
    blocks, loads, _ = system()
    solver = tracecap.Solver(sp.bmat(blocks), {"Type": "Embedded", "Field Sizes": [len(load) for load in loads]})
    for b in (loads, np.concatenate(loads)):
        assert_close(solver.solve(b).x, direct(blocks, loads))


def untidy(block):
    """Each entry twice, in descending columns, with 64-bit indices and strided values."""
    rows = sp.csr_matrix(block).sorted_indices()
    order = np.lexsort((-rows.indices, np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr)))).repeat(2)
    messy = sp.csr_matrix(rows.shape)
    messy.data = (rows.data[order] / 2).repeat(2)[::2]
    messy.indices, messy.indptr = rows.indices[order].astype(np.int64), 2 * rows.indptr.astype(np.int64)
    return messy


@pytest.mark.parametrize("convert", [sp.csc_matrix, sp.coo_array, sp.lil_matrix, sp.dok_matrix, sp.bsr_matrix, untidy,
                                     lambda block: untidy(block).tocoo(), lambda block: untidy(block.T).T,
                                     lambda block: block.toarray()])
def test_any_format_is_read_and_left_alone(convert):
    blocks, loads, _ = system()
    given = each(convert, blocks), [load.repeat(3)[::3] for load in loads], [np.ones(len(load)) for load in loads]
    before = pickle.dumps(given)
    assert_close(tracecap.Solver(given[0]).solve(*given[1:]).x, direct(blocks, loads))
    assert pickle.dumps(given) == before


def test_a_name_a_file_or_a_dict_chooses_the_method(tmp_path):
    blocks, loads, _ = system()
    text = (HERE.parents[1] / "xml/qcap-exact.xml").read_text()
    (tmp_path / "mine.xml").write_text(text, encoding="utf-16")
    belos = {"Solver Type": "Block GMRES", "Solver Types": {"Block GMRES": {"Convergence Tolerance": 1e-10}}}
    wcap = {"Type": "W-cap", "Structure": "Factorized", "Bulk Inverse Type": "Direct", "Gather Limit": np.int64(999)}
    teko = {"Inverse Type": "P", "Inverse Factory Library": {"P": wcap}}
    whole = {"Linear Solver Type": "Belos", "Linear Solver Types": {"Belos": belos},
             "Preconditioner Type": "Teko", "Preconditioner Types": {"Teko": teko}}
    counts = []
    for xml in [whole, wcap, "embedded", "qcap-fast.xml", tmp_path / "mine.xml"]:
        result = tracecap.Solver(blocks, xml).solve(loads)
        assert_close(result.x, direct(blocks, loads))
        counts.append(result.iterations)
    assert max(counts[:2]) <= 4 < counts[2] < min(counts[3:])
    assert tracecap.Solver(blocks, "embedded", 1e-3).solve(loads).iterations < counts[2]


def test_supplied_matrices_and_modes():
    coupling = couplings.immersed(40)
    blocks, loads = coupling.blocks(np.inf)
    ring = sp.triu(coupling.mass, 1).tocoo()
    rise = couplings.incidence(np.c_[ring.row, ring.col], len(loads[1]), -1, 1)
    pencil = {"interface_mass": coupling.mass,
              "interface_stiffness": rise.T @ sp.diags(1 / (6 * ring.data)) @ rise + coupling.mass}
    solver = tracecap.Solver(blocks, **pencil, null_space=np.ones(len(loads[0])))
    pencil["interface_mass"].data[:] = np.nan
    solver.update(blocks)
    assert solver.method.startswith("Fractional")
    assert_close(solver.solve(loads).x, direct(blocks, loads))

    coupling = couplings.vessels(9, 1e3)
    blocks, loads = coupling.blocks(1e5, True)
    solver = tracecap.Solver(blocks, uncoupled_bulk=coupling.stiffness[0], uncoupled_interface=coupling.stiffness[1])
    assert_close(solver.solve(loads).x, direct(blocks, loads))
    assert_close(tracecap.Solver(coupling.stiffness[0]).solve(loads[0]).x, direct([coupling.stiffness[:1]], loads[:1]))


def test_guesses_columns_and_the_preconditioner():
    blocks, loads, _ = system()
    solver = tracecap.Solver(blocks)
    first = solver.solve(loads)
    assert solver.solve(loads, first.x).iterations <= 1 and solver.solve(loads, first.vector).iterations <= 1
    columns = [np.c_[load, np.cos(np.arange(len(load)))] for load in loads[:2]]
    assert_close(solver.solve([*columns, None]).x, direct(blocks, [*columns, np.zeros((len(loads[2]), 2))]))

    steps = []
    tolerance = {"rtol" if "rtol" in inspect.signature(scipy.sparse.linalg.gmres).parameters else "tol": 1e-10}
    x, info = scipy.sparse.linalg.gmres(sp.bmat(blocks), np.concatenate(loads), **tolerance, atol=0,
                                        M=solver.preconditioner, callback=steps.append, callback_type="pr_norm")
    assert info == 0 and len(steps) < 30
    assert_close([x], [first.vector])


def test_updates_follow_the_values_and_keep_memory_flat():
    blocks, loads, _ = system()
    solver = tracecap.Solver(blocks)
    bulk, pages = blocks[0][0], []
    for step in range(200):
        blocks[0][0] = bulk * 1.02**step
        solver.update(blocks)
        result = solver.solve(loads)
        pages.append(int(Path("/proc/self/statm").read_text().split()[1]))
    assert_close(result.x, direct(blocks, loads))
    assert pages[-1] - pages[40] < 500

    other, other_loads, _ = system("penalty")
    solver.update(other)
    assert_close(solver.solve(other_loads).x, direct(other, other_loads))


@pytest.mark.parametrize("xml", [None, "wcap-fast"])
def test_a_failed_update_keeps_the_last_system(xml):
    blocks, loads, _ = system()
    solver = tracecap.Solver(blocks, xml)
    with pytest.raises(tracecap.Error, match="NaN"):
        solver.update(each(lambda block: block * np.nan, blocks))
    assert_close(solver.solve(loads).x, direct(blocks, loads))


def test_bad_input_is_explained():
    blocks, loads, _ = system()
    solver = tracecap.Solver(blocks)
    whole = sp.bmat(blocks, "csr")
    broken = whole.copy()
    broken.indices[7] = 10**6
    for call, cause in [(lambda: tracecap.Solver(blocks[:2]), "square table"),
                        (lambda: tracecap.Solver([]), "square table"),
                        (lambda: tracecap.Solver(blocks[0]), "list of rows"),
                        (lambda: tracecap.Solver(each(lambda block: block.T, blocks)), r"block \(0,2\) is .* must be"),
                        (lambda: tracecap.Solver(each(lambda block: 1j * block, blocks)), "real numbers"),
                        (lambda: tracecap.Solver(each(scipy.sparse.linalg.aslinearoperator, blocks)), "entries"),
                        (lambda: tracecap.Solver(broken), "column 1000000"),
                        (lambda: tracecap.Solver(whole, fields=[0, 1]), "field"),
                        (lambda: tracecap.Solver(blocks, "w-cap"), "wcap-fast"),
                        (lambda: tracecap.Solver(blocks, {"Type": "W-cap", "Resue": True}), "Reuse"),
                        (lambda: tracecap.Solver(blocks, tolerance=2), "between 0 and 1"),
                        (lambda: tracecap.Solver(blocks, coordinates=np.ones((5, 2))), "one row per node"),
                        (lambda: tracecap.Solver(blocks, nullspace=1), "null_space"),
                        (lambda: tracecap.Solver(blocks, {"Type": "Embedded", "Gather Limit": 2**40}), "below 2"),
                        (lambda: tracecap.Solver(blocks, {"Type": "Embedded", "Field Sizes": [9, 9]}), "disagree"),
                        (lambda: tracecap.Solver(blocks, uncoupled_bulk=blocks[0][0]), "without"),
                        (lambda: tracecap.Solver(blocks, uncoupled_bulk=blocks[0][0],
                                                 uncoupled_interface=blocks[1][1]), "3 fields"),
                        (lambda: tracecap.Solver(blocks, interface_mass=blocks[1][1]), "without"),
                        (lambda: tracecap.Solver(blocks, "embedded", trace=blocks[0][0]), "does not fit"),
                        (lambda: solver.solve([np.ma.masked_greater(load, 0) for load in loads]), "masked"),
                        (lambda: solver.solve(loads[:2]), "2 parts"),
                        (lambda: solver.solve(loads[::-1]), "part 0 of b"),
                        (lambda: solver.solve(loads[0]), "rows"),
                        (lambda: solver.solve(loads, np.ones((whole.shape[0], 2))), "first guess"),
                        (lambda: solver.solve([np.nan * load for load in loads]), "NaN")]:
        with pytest.raises(ValueError, match=cause) as caught:
            call()
        assert caught.type is tracecap.Error
    assert solver.solve(loads).converged


def test_failures_raise_and_warnings_warn():
    blocks, loads, _ = system("immersed")
    twice = sp.vstack([blocks[1][0], blocks[1][0][:5]])
    with pytest.warns(tracecap.SolverWarning, match="rank-deficient") as heard:
        solver = tracecap.Solver([[blocks[0][0], twice.T], [twice, None]])
    assert heard[0].filename == __file__
    loads[1] = np.r_[loads[1], np.ones(5)]
    with pytest.raises(tracecap.NotConverged, match="did not converge") as caught:
        solver.solve(loads)
    assert not caught.value.result.converged
    with pytest.warns(tracecap.SolverWarning, match="did not converge"):
        result = solver.solve(loads, allow_failure=True)
    assert not result.converged and "rank-deficient" in result.notes[0]


def test_check_describes_a_system():
    blocks, loads, _ = system("leaky")
    found = tracecap.check(blocks)
    assert [(field.role, field.size) for field in found.fields] == \
        list(zip(["bulk", "interface", "multiplier"], map(len, loads)))
    assert (found.recommended_xml, found.problem, found.connected_parts) == ("embedded.xml", "", 40)
    assert found.symmetric and found.bulk_floats
    assert "NaN" in tracecap.check(each(lambda block: block * np.nan, blocks)).problem


def test_threads_may_share_a_solver():
    blocks, loads, _ = system()
    solver = tracecap.Solver(blocks)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda k: solver.solve([k * load for load in loads]), range(1, 13)))
    for k, result in enumerate(results, 1):
        assert_close(result.x, [k * field for field in direct(blocks, loads)])


@pytest.mark.parametrize("xml", ["wcap-fast", "qcap"])
def test_ctrl_c_stops_a_solve(xml):
    process = python("-c", f"""
import signal, sys, numpy, tracecap, couplings
signal.signal(signal.SIGINT, signal.default_int_handler)
blocks, loads = couplings.fractures(64, 1).blocks(numpy.inf)
solver = tracecap.Solver(blocks, "{xml}")
many = numpy.concatenate(loads)[:, None].repeat(3000, axis=1)
try:
    print(flush=True)
    solver.solve(many)
except KeyboardInterrupt:
    print("interrupted", solver.solve(loads).converged, {{"mpi4py", "petsc4py"}} & set(sys.modules))""")
    process.stdout.readline()
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    assert assert_clean_exit(process) == "interrupted True set()\n"


def test_the_interpreter_exits_while_a_daemon_thread_solves():
    assert_clean_exit(python("-c", """
import threading, time, numpy, tracecap, couplings
blocks, loads = couplings.fractures(64, 1).blocks(numpy.inf)
many = numpy.concatenate(loads)[:, None].repeat(3000, axis=1)
threading.Thread(target=tracecap.Solver(blocks).solve, args=[many], daemon=True).start()
time.sleep(1)"""), leaves_a_solver=True)


def test_starting_mpi_needs_no_session_folder_and_leaves_no_settings(tmp_path):
    (tmp_path / "file").touch()
    # Later versions of Open MPI cannot do without the folder.
    is_optional = tracecap._core.mpi_library().startswith("Open MPI v4.")
    inherited = assert_clean_exit(python("-c", f"""
import os, numpy, tracecap, couplings
os.environ["TMPDIR"] = "{tmp_path / "file" if is_optional else tmp_path}"
tracecap.Solver(couplings.fractures(16, 1).blocks(numpy.inf)[0])
os.system("env")"""))
    assert "TMPDIR" in inherited and "create_session_dirs" not in inherited


def test_the_manual_runs():
    for page in ["README.md", "docs/python.md"]:
        pieces = re.findall(r"```python\n(.*?)```", (HERE.parents[1] / page).read_text(), re.DOTALL)
        (A_U, _, _), (_, A, _), (B, minus_M, _) = system()[0]
        b_u, b_v, b_p = system()[1]
        names = {"A_U": A_U, "A": A, "B": B, "M": -minus_M, "b_u": b_u, "b_v": b_v, "b_p": b_p}
        exec("".join(pieces), names)
        assert_close([names[field] for field in "uvp"], direct(names["blocks"], [names[f"b_{f}"] for f in "uvp"]))
