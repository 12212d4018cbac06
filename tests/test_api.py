"""The public names, their page in the docs, and the example scripts."""

import dataclasses
import doctest
import inspect
import re
import runpy
from pathlib import Path

import pytest

import convrptw
from docs import api_page

EXAMPLES = Path(__file__).parents[1] / "examples"
DESCRIBED = [name for name in convrptw.__all__ if not name.endswith("Error")]
PRINTED = {
    "own_data.py": r"2 vehicles, travel time 400\n.*day 1: Bakery > Hotel",
    "cost_of_consistency.py": r"C101: \+0 vehicles, \+10.9% travel",
    "compare_settings.py": r"gamma=250: optimal in \d of 5 runs.*gamma=10: optimal in 5 of 5",
    "own_solver.py": "feasible: 2 vehicles, travel time 397",
}


def test_the_page_follows_the_docstrings():
    assert sorted(api_page.ORDER) == sorted(convrptw.__all__)
    assert api_page.PAGE.read_text(encoding="utf-8") == api_page.page(), "run docs/api_page.py"


@pytest.mark.parametrize("name", DESCRIBED)
def test_every_parameter_is_described(name):
    item = getattr(convrptw, name)
    heading = "Attributes" if dataclasses.is_dataclass(item) else "Args"
    described = api_page.entries(api_page.sections(item)[heading])
    assert [key.lstrip("*") for key in described] == list(inspect.signature(item).parameters)


@pytest.mark.parametrize("name", DESCRIBED)
def test_the_example_in_a_docstring_holds(name, command):
    if name.startswith("load_"):
        sweep = ("instance.name=C101,R101", "ts.gamma=20,250", "sweep.name=gamma")
        command("-m", *sweep, "solver.iterations=20")
    text = api_page.sections(getattr(convrptw, name))["Example"]
    example = doctest.DocTestParser().get_doctest(text, {"convrptw": convrptw}, name, None, 0)
    results = doctest.DocTestRunner(verbose=False).run(example)
    assert results.attempted and not results.failed


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_an_example_script(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert re.search(PRINTED[script.name], capsys.readouterr().out, re.DOTALL)
