"""The rules of docs/architecture.md on who may import what."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "convrptw"
TOP_DOWN = ("cli", "runs", "report", "solving", "solvers", "formats", "model", "errors")
FRAMEWORKS = {"hydra", "mlflow", "omegaconf", "optuna"}


def imports_of(part):
    """Each file of the part with each name that it imports, also inside a function."""
    for file in [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/**/*.py")]:
        place = file.relative_to(PACKAGE.parent)
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((str(place), alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                module = resolve_name(relative, ".".join(place.parent.parts))
                yield from ((str(place), f"{module}.{alias.name}") for alias in node.names)


def test_every_part_has_a_place_in_the_list():
    parts = {
        file.relative_to(PACKAGE).parts[0].removesuffix(".py") for file in PACKAGE.rglob("*.py")
    }
    assert parts - {"__init__", "__main__"} == set(TOP_DOWN)


@pytest.mark.parametrize("part", TOP_DOWN)
def test_imports_point_down_the_list(part):
    above = tuple(f"convrptw.{name}." for name in TOP_DOWN[: TOP_DOWN.index(part)])
    assert [found for found in imports_of(part) if f"{found[1]}.".startswith(above)] == []


@pytest.mark.parametrize("part", [part for part in TOP_DOWN if part != "runs"])
def test_only_runs_imports_the_frameworks(part):
    assert [found for found in imports_of(part) if found[1].split(".")[0] in FRAMEWORKS] == []
