"""The manual agrees with the code."""
import re
import textwrap

from conftest import SOURCE


def test_the_xml_reference_lists_exactly_the_valid_keys(run, tmp_path):
    xml = (SOURCE / "xml/boundary.xml").read_text().replace('"Norm Weights"', '"?"')
    (tmp_path / "list.xml").write_text(xml)
    message = run.error("solve", "--geometry", "boundary", "--cells", 4, "--xml", "list.xml")
    valid = re.findall(r'"([^"]+)"', message.split("The choices are")[1])
    page = (SOURCE / "docs/xml.md").read_text()
    assert re.findall(r"^\| `([^`]+)`", page.split("## ")[1], re.MULTILINE) == valid
    assert set(re.findall(r"[\w-]+\.xml", page)) == {path.name for path in (SOURCE / "xml").iterdir()}


def test_quoted_code_is_in_the_examples():
    page = (SOURCE / "docs/application.md").read_text()
    quotes = re.findall(r"\(`(\w+\.cpp)`\):\n\n```cpp\n(.*?)```", page, re.DOTALL)
    assert len(quotes) == 4
    for name, code in quotes:
        source = (SOURCE / "drivers/examples" / name).read_text()
        assert any(textwrap.indent(code, " " * depth) in source for depth in (2, 4)), name


def test_every_option_is_documented(run):
    page = (SOURCE / "docs/command-line.md").read_text()
    for command in ["solve", "spectrum", "export", "check", "paper"]:
        for option in re.findall(r"^  (--[\w-]+)", run(command, "--help").stdout, re.MULTILINE):
            assert option in page
