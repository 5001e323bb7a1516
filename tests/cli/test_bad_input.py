"""Broken input ends with status 2 and one message, and nothing is lost."""
import os
import resource
import signal
import subprocess
import time

import pytest
from conftest import BUILD, SOURCE

LINE = ["--geometry", "line", "--cells", 8]
XML = (SOURCE / "xml/wcap-fast.xml").read_text()


@pytest.mark.parametrize("arguments, words", [
    (["slove"], 'Did you mean "solve"'), (["solve"], "no problem was given"), (["solve", *LINE[:3], 7], "even"),
    (["solve", *LINE[:3], ""], "positive number"),
    (["solve", *LINE, "--epsilon", "nan"], "finite"), (["solve", *LINE, "--tolerance", 0], "between 0 and 1"),
    (["solve", *LINE, "--xml", "missing.xml"], "missing.xml cannot be opened"),
    (["solve", *LINE, "--xml", "boundary.xml"], "3 x 3 blocks"), (["solve", "--system", "."], "neither A00.mtx"),
    (["solve", "--geometry", "plane", "--cells", 100000], "2^31"),
    (["solve", *LINE, "--neumann", 0, "--reaction", 1e-14], "the reaction is lost in rounding"),
    (["solve", *LINE[:3], 700, "--xml", "schur-exact.xml"], "limited to")])
def test_usage(run, arguments, words):
    assert words in run.error(*arguments, ranks=2)


@pytest.mark.parametrize("content, words", [
    (XML[:700], "no valid parameter list"), (XML.replace('"1e-8"', '"1,5e-8"'), "which is no double"),
    (XML.replace("Factorized", "Factorised"), 'Did you mean "Factorized"'),
    (XML.replace('"Preconditioner Type"', '"Preconditioner type"'), 'Did you mean "Preconditioner Type"'),
    (XML.replace("Block GMRES", "GMRS"), "GMRS")], ids=range(5))
def test_xml(run, tmp_path, content, words):
    (tmp_path / "list.xml").write_text(content)
    assert words in run.error("solve", *LINE, "--xml", "list.xml", ranks=2)


def test_xml_as_windows_saves_it(run, tmp_path):
    content = '\ufeff<?xml version="1.0" encoding="UTF-8"?>\n<!-- Réglages -->\n' + XML
    (tmp_path / "à moi.xml").write_bytes(content.replace("\n", "\r\n").encode())
    assert run.report("solve", *LINE, "--xml", "à moi.xml")["converged"]


def test_a_broken_matrix_is_named_with_its_line(run, tmp_path):
    run("export", *LINE, "--output", "system")
    path = tmp_path / "system/A11.mtx"
    lines = path.read_text().splitlines()
    for line, words in [("3 3 nan", "not finite"), ("3 10 1", "out of range"), ("3 3", "missing")]:
        path.write_text("\n".join([*lines[:5], line, *lines[6:]]))
        message = run.error("solve", "--system", "system", ranks=2)
        assert "A11.mtx, line 6" in message and words in message


@pytest.mark.parametrize("name", ["A22.mtx.gz", "a22.MTX"])
def test_a_misnamed_block_is_not_taken_for_zero(run, tmp_path, name):
    run("export", *LINE, "--output", "system")
    (tmp_path / "system/A22.mtx").rename(tmp_path / "system" / name)
    assert "Name it A22.mtx" in run.error("solve", "--system", "system", ranks=2)


def test_sizes_beyond_the_memory_are_refused_under_a_cap(run, tmp_path):
    cap = {resource.RLIMIT_AS: 3 << 30}
    assert "GB of memory" in run.error("solve", *LINE[:3], 4000, limits=cap)
    assert '"Rational"' in run.error("solve", "--network", write(tmp_path / "net.csv", "".join(
        f"0,{k},99,{k}\n" for k in range(120))), "--cells", 130, "--xml", "qcap.xml", limits=cap)
    run("export", *LINE, "--output", "system")
    write(tmp_path / "system/A00.mtx", "%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 1\n1 1 1")
    assert "A00.mtx" in run.error("solve", "--system", "system", limits=cap)


def write(path, content):
    path.write_text(content)
    return path


def test_outputs_are_checked_first_and_never_replace_an_input(run, tmp_path):
    done = run("solve", *LINE, "--output", write(tmp_path / "file", "kept") / "folder", status=2)
    assert "cannot be written" in done.stderr and "Problem" not in done.stdout
    run("export", *LINE, "--output", "system")
    before = {path: path.read_bytes() for path in (tmp_path / "system").iterdir()}
    assert "is an input" in run.error("solve", "--system", "system", "--report", "system/../system/b0.mtx")
    assert "is an input" in run.error("export", "--system", "system", "--output", "system", ranks=2)
    assert "another system" in run.error("export", "--geometry", "boundary", "--cells", 8, "--output", "system")
    assert before == {path: path.read_bytes() for path in (tmp_path / "system").iterdir()}


def test_new_results_replace_those_of_another_number_of_ranks(run, tmp_path):
    (tmp_path / "results").mkdir()
    for ranks, ending in [(2, ".pvtu"), (1, ".vtu"), (2, ".pvtu")]:
        run("solve", *LINE, "--output", ".", ranks=ranks)
        assert [path.suffix for path in tmp_path.glob("bulk.*")] == [ending]
    (tmp_path / "bulk.vtu").mkdir()
    assert "Method" not in run("solve", *LINE, "--output", ".", status=2).stdout


def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run([BUILD / "bin/tracecap", "solve", *map(str, LINE)], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2 and b"standard output cannot be written" in done.stderr


def test_runs_without_a_launcher_share_no_session_folder(run, tmp_path):
    """Runs side by side would remove it under each other. Here it could not even be made."""
    (tmp_path / "file").touch()
    assert run.report("solve", *LINE, env={"TMPDIR": str(tmp_path / "file")})["converged"]


def test_a_zero_solution_can_be_plotted(run, tmp_path):
    run("solve", *LINE, "--source", 0, "--source1", 0, "--plot", "zero.png")
    assert (tmp_path / "zero.png").read_bytes().startswith(b"\x89PNG")


def test_a_write_that_fails_leaves_the_old_results(run, tmp_path):
    run("solve", *LINE, "--output", "out")
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    # The limit lets x0.mtx through, and stops bulk.vtu.
    message = run.error("solve", *LINE[:3], 600, "--output", "out", limits={resource.RLIMIT_FSIZE: 20 << 20})
    assert "bulk.vtu cannot be written" in message
    assert before == {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_the_old_results(run, tmp_path, interrupt):
    out = tmp_path / "out"
    run("solve", *LINE, "--output", out)
    before = {path: path.read_bytes() for path in out.iterdir()}
    # Nobody reads this pipe, so the program waits there, with its other outputs written.
    os.mkfifo(tmp_path / "pipe")
    command = [BUILD / "bin/tracecap", "solve", *LINE[:3], "16", "--output", out, "--report", tmp_path / "pipe"]
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(interrupt, signal.SIG_DFL)) as process:
        while process.poll() is None and not list(out.glob(".interface.vtu*")):
            time.sleep(0.05)
        process.send_signal(interrupt)
    assert process.returncode == -interrupt
    assert before == {path: path.read_bytes() for path in out.iterdir()}


@pytest.mark.parametrize("line", ["cells = four", "cells = -4", "kappa = 1+", "geometry = LINE", "source = granite=1",
                                  "epsilon ="])
def test_a_bad_value_in_an_option_file_is_named_with_its_line(run, tmp_path, line):
    (tmp_path / "options.txt").write_text(f"# A square\r\ngeometry = line\r\ncells = 4\r\nkappa = 1\r\n{line}\r\n")
    assert "options.txt, line 5: " in run.error("solve", "--options", "options.txt", ranks=2)


def test_a_bad_value_on_the_command_line_is_not_blamed_on_the_option_file(run, tmp_path):
    (tmp_path / "options.txt").write_text("geometry = line\ncells = 4\n")
    assert "options.txt" not in run.error("solve", "--options", "options.txt", "--cells", "4x")


def test_a_misspelt_key_of_belos_is_refused(run, tmp_path):
    (tmp_path / "list.xml").write_text(XML.replace("Iterations", "Iteratons"))
    message = run.error("solve", *LINE, "--xml", "list.xml", ranks=2)
    assert 'Did you mean "Maximum Iterations"' in message


def test_results_that_a_run_does_not_replace_are_kept_and_named(run, tmp_path):
    problem = ["solve", *LINE, "--output", "out"]
    assert "another run" not in run(*problem).stdout
    assert '"bulk.vtu", "interface.vtu", "x1.mtx", "x2.mtx" from another run' in run(*problem, "--bulk-only").stdout
    assert (tmp_path / "out/x2.mtx").exists()
    clash = run(*problem, "--report", "out/x0.mtx", status=2)
    assert "two outputs have this name" in clash.stderr and "Converged" not in clash.stdout
