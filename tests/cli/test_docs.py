"""The manual agrees with the code."""
import re
import shutil
import subprocess
import sys
import textwrap

import pytest
from conftest import SOURCE


def test_the_xml_reference_lists_exactly_the_valid_keys(run, tmp_path):
    def keys_of(type_name):
        xml = (SOURCE / "xml/boundary.xml").read_text().replace('"Fractional"', f'"{type_name}"')
        (tmp_path / "list.xml").write_text(xml.replace('"Norm Weights"', '"?"'))
        message = run.error("solve", "--geometry", "boundary", "--cells", 4, "--xml", "list.xml")
        return set(re.findall(r'"([^"]+)"', message.split("The choices are")[1]))
    page = (SOURCE / "docs/xml.md").read_text()
    documented = re.findall(r"^\| `([^`]+)`", page.split("## ")[1], re.MULTILINE)
    assert set(documented) == keys_of("Fractional") | keys_of("W-cap") and set(documented[:7]) == keys_of("Embedded")
    assert set(re.findall(r"[\w-]+\.xml", page)) == {path.name for path in (SOURCE / "xml").iterdir()}


def test_quoted_code_is_in_the_examples():
    page = "".join((SOURCE / f"docs/{name}.md").read_text() for name in ("application", "architecture"))
    quotes = re.findall(r"\(`(\w+\.cpp)`\):\n\n```cpp\n(.*?)```", page, re.DOTALL)
    assert len(quotes) == 10
    for name, code in quotes:
        source = next((SOURCE / "drivers/examples").rglob(name)).read_text()
        assert any(textwrap.indent(code, " " * depth) in source for depth in (0, 2, 4, 6)), name


def test_every_option_is_documented(run):
    page = "".join((SOURCE / f"docs/{name}.md").read_text() for name in ("command-line", "model"))
    for command in ["solve", "spectrum", "export", "check", "paper"]:
        options = set(re.findall(r"^  (--[\w-]+)", run(command, "--help").stdout, re.MULTILINE))
        assert options and options <= set(re.findall(r"--[\w-]+", page)), command


def test_the_tutorials_print_what_they_show(run, tmp_path):
    shutil.copytree(SOURCE / "docs/tutorials", tmp_path / "docs/tutorials")
    subprocess.run([sys.executable, tmp_path / "docs/tutorials/generate.py"], check=True)
    page = (SOURCE / "docs/tutorials.md").read_text()
    for name in ["fractures.txt", "barrier.txt", "vessels.txt"]:
        assert (SOURCE / "docs/tutorials" / name).read_text() in page
    for name in ["fractures.csv", "barrier.geo", "tree.swc", "vessels.dgf"]:
        assert (SOURCE / "docs/tutorials" / name).read_text() == (tmp_path / "docs/tutorials" / name).read_text()

    def figures(output):
        lines = "".join(re.findall(r"^(?:Ranges|Outflow|Exchange):.*", output, re.MULTILINE))
        return [float(word) for word in re.findall(r"-?\d[\d.e+-]*", lines)]

    def wording(output):
        return [re.sub(r"-?\d[\d.e+-]*", "", line) for line in output.splitlines() if not line.startswith(" ")]
    sessions = re.findall(r"```console\n\$ (?:mpirun -n (\d) )?build/bin/tracecap (.*?)\n(.*?)```", page, re.DOTALL)
    assert len(sessions) == 3
    subprocess.run(re.search(r"^gmsh .*", page, re.MULTILINE)[0].split(), cwd=tmp_path, check=True, capture_output=True)
    for ranks, command, shown in sessions:
        printed = run(*command.split(), ranks=int(ranks or 1)).stdout
        assert figures(printed) == pytest.approx(figures(shown), rel=1e-3, abs=1e-20)
        assert wording(printed) == wording(shown)
        assert len(figures(shown)) >= 10


@pytest.mark.parametrize("source, header", [
    ("system/TraceCap_Sides.cpp", "teko/TraceCap_Factories.hpp"), ("core/TraceCap_Types.hpp", "TraceCap_System.hpp"),
    ("methods/paper/TraceCap_Structures.cpp", "methods/wcap/TraceCap_CoupledBulk.hpp")])
def test_an_include_against_the_architecture_is_caught(tmp_path, source, header):
    shutil.copytree(SOURCE / "packages", tmp_path / "packages")
    with open(tmp_path / "packages" / source, "a") as file:
        print(f'#include "{header}"', file=file)
    done = subprocess.run([sys.executable, SOURCE / ".ci/check_includes.py", tmp_path / "packages"],
                          capture_output=True, text=True)
    assert done.returncode == 1 and done.stdout.startswith(f"{source} must not include")
