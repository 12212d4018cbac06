"""The LNS of release 0.1.0, which runs in a process of its own on that release's code."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from convrptw.formats.json_files import write_instance
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from experiments.revisions import RELEASE, export

NAME = "lns-0.1.0"
WORKER = """
import json, os, sys
import convrptw
assert convrptw.__file__.startswith(os.getcwd()), convrptw.__file__
result = convrptw.solve(convrptw.read("instance.json"), "lns", **json.loads(sys.argv[1]))
history = [(best.seconds, best.vehicles, best.travel_time) for best in result.outcome.history]
print(json.dumps([result.solution.routes, result.runtime, history]))
"""


def solve(instance: Instance, **settings: Any) -> tuple[Solution, float, list[Any]]:
    """The plan, the seconds, and the seconds, vehicles and travel of each improvement."""
    with tempfile.TemporaryDirectory() as folder:
        tree = export(RELEASE, Path(folder))
        write_instance(instance, tree / "instance.json")
        command = [sys.executable, "-c", WORKER, json.dumps(settings)]
        environment = os.environ | {"PYTHONPATH": str(tree)}
        printed = subprocess.check_output(command, cwd=tree, env=environment)
    routes, seconds, history = json.loads(printed)
    return Solution.from_routes(routes), seconds, history
