"""The current code keeps the names, options and keys of the releases, and runs their examples."""

import ast
import doctest
import re
import runpy
from importlib import import_module
from pkgutil import resolve_name

import pytest
import yaml

import convrptw
from convrptw.config.composition import compose
from convrptw.config.plain_values import flatten
from tests.release.in_the_release import options, public_api
from tests.release.releases import RELEASES

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=str)

PROMISED = (  # besides the paths that a release's docs and YAML files name
    "convrptw.formats.json_files.write_instance",
    "convrptw.runs.references.proven_optimum",
    "convrptw.solvers.core.heuristic.Heuristic",
)


@pytest.fixture
def manual(source):
    pages = (source / "README.md", *sorted(source.glob("docs/*.md")))
    return "\n".join(page.read_text(encoding="utf-8") for page in pages)


def blocks(manual, language):
    return re.findall(rf"```{language}\n(.*?)```", manual, re.DOTALL)


def test_the_documented_python_examples_run(release, source, manual):
    programs = [block for block in blocks(manual, "python") if "import " in block]
    assert len(programs) == release.python_examples  # the other blocks are edits to kernels
    names = {}
    for program in programs:
        exec(program, names)
    assert convrptw.solve(convrptw.generate("R101"), names["OneEach"]()).vehicles == 10

    for session in blocks(manual, "pycon"):
        example = doctest.DocTestParser().get_doctest(session, {"convrptw": convrptw}, "", None, 0)
        results = doctest.DocTestRunner(verbose=False).run(example)
        assert results.attempted and not results.failed
    for script in source.glob("examples/*.py"):
        runpy.run_path(str(script), run_name="__main__")


def test_the_api_keeps_its_names_and_accepts_the_same_calls(offered):
    current = public_api()
    assert {"solve", "Result.save", "Result.objective"} <= offered["api"].keys() <= current.keys()
    for name, old in offered["api"].items():
        new = {parameter["name"]: parameter for parameter in current[name]}
        positional = [parameter["name"] for parameter in old if parameter["is_positional"]]
        still_positional = [key for key in new if new[key]["is_positional"]]
        assert still_positional[: len(positional)] == positional, name
        required = {parameter["name"] for parameter in old if parameter["is_required"]}
        assert {key for key in new if new[key]["is_required"]} <= required, name
        for parameter in old:
            assert parameter["name"] in new, name
            assert parameter["default"] in (None, new[parameter["name"]]["default"]), name


def test_every_documented_import_path_resolves(source, manual):
    configs = "\n".join(file.read_text(encoding="utf-8") for file in source.glob("conf/**/*.yaml"))
    paths = set(re.findall(r"\bconvrptw(?:\.\w+)+", f"{manual}\n{configs}"))
    assert "convrptw.solvers.lns.LargeNeighbourhoodSearch" in paths
    for path in (*paths, *PROMISED):
        assert resolve_name(path) is not None


def test_the_model_and_the_solver_protocol_keep_their_public_names(source):
    for file in (*source.glob("convrptw/model/*.py"), source / "convrptw/solvers/protocol.py"):
        module = import_module(".".join(file.relative_to(source).with_suffix("").parts))
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
                assert hasattr(module, node.name), f"{module.__name__}.{node.name}"


def test_every_command_keeps_its_options_and_their_choices(offered):
    assert "short" in offered["options"]["study"]["--profile"]
    for command, old in offered["options"].items():
        assert command in ("", *convrptw.cli.COMMANDS)
        current = options(command)
        assert old.keys() <= current.keys(), command
        for option, choices in old.items():
            assert set(choices) <= set(current[option]), f"{command} {option}"


def test_every_config_file_can_be_chosen_and_keeps_its_keys(source):
    for file in source.glob("conf/**/*.yaml"):
        *folders, name = file.relative_to(source / "conf").with_suffix("").parts
        if folders[:1] == ["experiment"]:  # its choices may lie in subfolders
            folders, name = folders[:1], "/".join([*folders[1:], name])
        overrides = [f"{'/'.join(folders)}={name}"] if folders else []
        if name == "file":
            overrides = ["instance=file", "instance.path=week.xlsx"]
        primary = "tune" if "tune" in (*folders, name) else "config"
        current = flatten(compose(overrides, primary).values)

        text = file.read_text(encoding="utf-8")
        if len(folders) > 1 or "@package" in text:
            continue  # it only gives values to keys that other files declare
        for key in flatten(yaml.safe_load(text)):
            if key.partition(".")[0] not in ("defaults", "hydra"):
                whole = ".".join([*folders, key])
                assert any(f"{one}.".startswith(f"{whole}.") for one in current), (file.name, whole)
