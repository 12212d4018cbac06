"""The rules of docs/reference/architecture.md on who may import what."""

import ast
import re
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "convrptw"
TOP_DOWN = (
    *("cli", "commands", "studies", "tuning", "sweeps", "runs", "tracking", "config", "report"),
    *("analysis", "planning", "solving", "solvers", "formats", "model", "errors"),
)
HOMES = {  # of each library or part of one; the longest match counts
    "hydra": ("config/", "sweeps/"),
    "hydra.main": ("config/",),
    "hydra.compose": ("config/",),
    "hydra.core.config_loader": ("config/",),
    "hydra.core.override_parser": ("config/",),
    "hydra._internal": ("config/hydra_internals.py",),
    "omegaconf": ("config/", "sweeps/"),
    "mlflow": ("tracking/mlflow_internals.py",),
    "convrptw.tracking.mlflow_internals.load_mlflow": ("tracking/",),
    "optuna": ("tuning/",),
    "optuna.storages.journal": ("tuning/optuna_internals.py",),
    "joblib": ("tuning/pool.py",),
}
PRIVATE_USES = {  # that no import shows
    r"(?<!http)\.client\b|\.all_experiments\(|_artifacts\(": "tracking/",
    r"\b(SELECT|UPDATE) ": "tracking/mlflow_internals.py",
    r"\._get_(root|node|child|parent)\w*\(|hydra_plugins|\.cfg = ": "config/hydra_internals.py",
    r"\.system_attrs|op_code": "tuning/optuna_internals.py",
}


def files_of(*parts):
    patterns = [pattern for part in parts for pattern in (f"{part}.py", f"{part}/**/*.py")]
    return [file for pattern in patterns for file in PACKAGE.glob(pattern)]


def place(file):
    return file.relative_to(PACKAGE).as_posix()


def imports_of(*parts):
    """Each file of the parts with each name that it imports, also inside a function."""
    for file in files_of(*parts):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((place(file), alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                module = resolve_name(relative, ".".join(file.relative_to(ROOT).parent.parts))
                yield from ((place(file), f"{module}.{alias.name}") for alias in node.names)


def test_every_part_has_a_place_in_the_list_and_in_the_docs():
    parts = {place(file).partition("/")[0] for file in PACKAGE.rglob("*.py")}
    parts = {part.removesuffix(".py") for part in parts}
    assert parts - {"__init__", "__main__"} == set(TOP_DOWN)
    layout = (ROOT / "docs/reference/architecture.md").read_text().split("\n## ")[1]
    assert tuple(re.findall(r"^\| `(\w+)(?:/|\.py)` \|", layout, re.MULTILINE)) == TOP_DOWN


@pytest.mark.parametrize("part", TOP_DOWN)
def test_imports_point_down_the_list(part):
    above = tuple(f"convrptw.{name}." for name in TOP_DOWN[: TOP_DOWN.index(part)])
    assert [found for found in imports_of(part) if f"{found[1]}.".startswith(above)] == []


def test_each_framework_stays_in_its_home():
    for file, name in imports_of(*TOP_DOWN):
        matches = [library for library in HOMES if f"{name}.".startswith(f"{library}.")]
        if matches:
            assert file.startswith(HOMES[max(matches, key=len)]), f"{file} imports {name}"


@pytest.mark.parametrize(("pattern", "home"), PRIVATE_USES.items())
def test_each_private_use_stays_in_its_home(pattern, home):
    users = [place(file) for file in files_of(*TOP_DOWN) if re.search(pattern, file.read_text())]
    assert users
    assert [file for file in users if not file.startswith(home)] == []


def test_above_the_solvers_no_module_shares_its_name():
    """Each solver has its own `solver.py`, and a table's reader is named after what it reads."""
    uses = Counter(file.stem for file in files_of(*TOP_DOWN) if file.stem != "__init__")
    upper = files_of(*TOP_DOWN[: TOP_DOWN.index("solving")])
    assert [place(file) for file in upper if uses[file.stem] > 1] == []


def test_no_folder_has_more_than_20_modules():
    sizes = Counter(place(file.parent) for file in PACKAGE.rglob("*.py"))
    assert {folder for folder, size in sizes.items() if size > 20} == set()


def test_searches_ask_the_assignment_for_a_customer_s_driver():
    users = {place(file) for file in files_of("solvers") if ".driver_of[" in file.read_text()}
    assert {user.rpartition("/")[0] for user in users} == {"solvers/core"}


def test_the_tests_mirror_the_package():
    folders = {part for part in TOP_DOWN if (PACKAGE / part).is_dir()}
    assert {file.parent.name for file in ROOT.glob("tests/*/test_*.py")} >= folders
