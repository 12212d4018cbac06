"""What the manual says outside its tutorials. `make docs` checks its links."""

import re
from pathlib import Path

from convrptw.cli import COMMANDS

ROOT = Path(__file__).parents[2]


def test_the_worked_example_prints_what_its_page_shows(capsys):
    page = (ROOT / "docs/concepts/problem.md").read_text(encoding="utf-8")
    program, shown = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", page, re.DOTALL).groups()
    exec(program, {})
    assert capsys.readouterr().out == shown


def test_the_reference_has_every_command():
    page = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"\{command-help\} (\w+)", page)) == sorted(COMMANDS)


def test_every_page_that_the_source_names_exists():
    patterns = ("convrptw/**/*.py", "conf/**/*.yaml", "experiments/**/*.py")
    files = (file for pattern in patterns for file in ROOT.glob(pattern))
    text = "".join(file.read_text(encoding="utf-8") for file in files)
    named = set(re.findall(r"docs/[\w/-]+\.md", text))
    assert named
    assert not {page for page in named if not (ROOT / page).exists()}
