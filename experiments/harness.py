"""What the benchmarks share: an independent check of plans, and their result pages."""

import argparse
import json
import os
import platform
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path

from convrptw.formats.json_files import write_instance, write_solution
from convrptw.model.instance import Instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.model.solution import Solution
from experiments.checker import check_plan

RESULTS = Path(__file__).parent / "results"


def add_jobs_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="solves to run at once")


def check_independently(instance: Instance, solution: Solution) -> tuple[int, float]:
    """Vehicles and travel time according to the checker, which raises ValueError if invalid."""
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "instance.json"), Path(folder, "solution.json")
        write_instance(instance, files[0])
        write_solution(instance, solution, DEFAULT_VEHICLE_COST, files[1])
        return check_plan(*(json.loads(file.read_text(encoding="utf-8")) for file in files))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(name: str, title: str, *sections: str) -> None:
    """Print a result page and save it as results/NAME.md, with its command and machine."""
    module = sys.modules["__main__"].__spec__
    command = " ".join(["python -m", module.name if module else name, *_arguments()])
    origin = (
        f"Made by `{command}` on {_processor()} ({os.cpu_count()} cores), "
        f"Python {platform.python_version()}, Numba {version('numba')}."
    )
    page = "\n\n".join([f"# {title}", origin, *sections]) + "\n"
    RESULTS.mkdir(exist_ok=True)
    (RESULTS / f"{name}.md").write_text(page, encoding="utf-8")
    print(page)


def _arguments() -> Iterator[str]:
    """The command's arguments, without the folder of public files, which is the user's own."""
    for before, argument in pairwise(sys.argv):
        if argument.startswith("--files="):
            yield "--files=FOLDER"
        else:
            yield "FOLDER" if before == "--files" else argument


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()
