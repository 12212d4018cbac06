"""What benchmarks and tests share: an independent check of a plan, and Markdown tables."""

import json
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from convrptw.formats.json_files import write_instance, write_solution
from convrptw.model.instance import Instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.model.solution import Solution
from experiments.checker import check_plan

RESULTS = Path(__file__).parent / "results"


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
