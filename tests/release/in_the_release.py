"""Runs with a release's own code: its commands, and then a description of what it offers.

The tests describe the current code with the same functions.
"""

import argparse
import dataclasses
import inspect
import io
import json
import re
import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path

import convrptw
import convrptw.cli
from convrptw.formats.json_files import read_solution
from convrptw.model.kpis import summary_kpis


def public_api():
    """By name, such as `Solution.from_routes`, each public thing with its parameters."""
    api = {}
    for name in convrptw.__all__:
        item = getattr(convrptw, name)
        api[name] = _parameters(item)
        if dataclasses.is_dataclass(item):
            api |= {f"{name}.{field.name}": [] for field in dataclasses.fields(item)}
            for key in dir(item):
                if not key.startswith("_"):
                    api[f"{name}.{key}"] = _parameters(getattr(item, key))
    return api


def _parameters(item):
    try:
        parameters = inspect.signature(item).parameters.values()
    except (TypeError, ValueError):  # it cannot be called, or is an exception
        return []
    return [
        {
            "name": one.name,
            "is_positional": one.kind is one.POSITIONAL_OR_KEYWORD,
            "is_required": one.default is one.empty and not one.kind.name.startswith("VAR"),
            "default": None if one.default is one.empty else repr(one.default),
        }
        for one in parameters
    ]


def options(command):
    """The options in the help of a subcommand, or of "" for the default one, and their choices."""
    with redirect_stdout(io.StringIO()) as page, suppress(SystemExit):
        convrptw.cli.main([*command.split(), "--help"])
    listed = re.findall(r"^ {2}(--[\w-]+)(?: \{(.*?)\})?", page.getvalue(), re.MULTILINE)
    return {option: re.findall("[^,]+", choices) for option, choices in listed}


def kpis(folder):
    instance = convrptw.read(folder / "instance.json")
    return summary_kpis(instance, read_solution(instance, folder / "solution.json"))


def main(source, commands):
    import convrptw.solvers.milp.solver

    assert convrptw.__file__.startswith(source)
    argparse.ArgumentParser._check_help = lambda *_: None  # or 0.1.0 fails on Python 3.14
    convrptw.solvers.milp.solver.SEARCH_ITERATIONS = 20  # its warm start is slow uncompiled
    for argv, status in json.loads(commands):
        assert convrptw.cli.main(argv) == status, argv
    offered = {
        "api": public_api(),
        "options": {command: options(command) for command in ("", *convrptw.cli.COMMANDS)},
        "kpis": {plan.parent.name: kpis(plan.parent) for plan in Path().glob("*/solution.json")},
        "fingerprints": {
            path.name: convrptw.read(path).fingerprint
            for path in Path().glob("*.xlsx")  # the templates
        },
    }
    Path("offered.json").write_text(json.dumps(offered))


if __name__ == "__main__":
    main(*sys.argv[1:])
