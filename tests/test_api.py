"""The public names, their page in the docs, and the example scripts."""

import dataclasses
import doctest
import inspect
import re
import runpy
from pathlib import Path

import pytest

import convrptw

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
DESCRIBED = [name for name in convrptw.__all__ if not name.endswith("Error")]
PRINTED = {
    "own_data.py": r"2 vehicles, travel time 400\n.*day 1: Bakery > Hotel",
    "cost_of_consistency.py": r"C101: \+0 vehicles, \+10.9% travel",
    "compare_settings.py": r"gamma=250: optimal in \d of 5 runs.*gamma=10: optimal in 5 of 5",
    "own_solver.py": "feasible: 2 vehicles, travel time 397",
}


def section(item, heading):
    """That part of a docstring, with its indentation."""
    return re.search(rf"^{heading}:\n(.*?)(?=^\S|\Z)", inspect.getdoc(item), re.M | re.S)[1]


def test_the_reference_has_every_public_name():
    page = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r":: convrptw\.(\w+)", page)) == sorted(convrptw.__all__)


@pytest.mark.parametrize("name", DESCRIBED)
def test_every_parameter_is_described(name):
    item = getattr(convrptw, name)
    heading = "Attributes" if dataclasses.is_dataclass(item) else "Args"
    described = re.findall(r"^    \**(\w+): ", section(item, heading), re.MULTILINE)
    assert described == list(inspect.signature(item).parameters)


@pytest.mark.parametrize("name", DESCRIBED)
def test_the_example_in_a_docstring_holds(name, command):
    if name.startswith("load_"):
        sweep = ("instance.name=C101,R101", "ts.gamma=20,250", "sweep.name=gamma")
        command("-m", *sweep, "solver.iterations=20")
    text = section(getattr(convrptw, name), "Example")
    example = doctest.DocTestParser().get_doctest(text, {"convrptw": convrptw}, name, None, 0)
    results = doctest.DocTestRunner(verbose=False).run(example)
    assert results.attempted and not results.failed


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_an_example_script(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert re.search(PRINTED[script.name], capsys.readouterr().out, re.DOTALL)
