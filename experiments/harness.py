"""What the benchmarks share: their instances, an outside check of plans, and their result pages."""

import csv
import json
import os
import platform
import runpy
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import convrptw
from convrptw.formats.json_files import write_instance, write_solution
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.solvers.protocol import DEFAULT_VEHICLE_COST

RESULTS = Path(__file__).parent / "results"


@dataclass(frozen=True)
class Case:
    instance: Instance
    vehicles: int
    travel_time: float

    @property
    def objective(self) -> float:
        return DEFAULT_VEHICLE_COST * self.vehicles + self.travel_time


def bench_folder() -> Path:
    if not (shared := os.environ.get("CONVRPTW_SHARED")):
        sys.exit("Set CONVRPTW_SHARED to the folder that holds bench/ (see docs/benchmarks.md).")
    return Path(shared) / "bench"


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def cases(group: str, consistent: bool = True) -> list[Case]:
    """A group's instances with their reference values."""
    prefix = "" if consistent else "vrptw_"
    return [
        Case(
            convrptw.read(bench_folder() / "instances" / group / f"{row['name']}.json"),
            int(row[f"{prefix}vehicles"]),
            float(row[f"{prefix}travel_time"]),
        )
        for row in read_rows(bench_folder() / "references.csv")
        if row["group"] == group
    ]


def check_independently(instance: Instance, solution: Solution) -> tuple[int, float]:
    """Vehicles and travel time according to the bench's own checker, which raises if invalid."""
    check = runpy.run_path(str(bench_folder() / "check_plan.py"))["check"]
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "instance.json"), Path(folder, "solution.json")
        write_instance(instance, files[0])
        write_solution(instance, solution, DEFAULT_VEHICLE_COST, files[1])
        parsed = [json.loads(file.read_text(encoding="utf-8")) for file in files]
    vehicles, travel_time = check(*parsed, solution.consistent)
    return vehicles, travel_time


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(name: str, title: str, *sections: str) -> None:
    """Print a result page and save it as results/NAME.md, with its command and machine."""
    module = sys.modules["__main__"].__spec__
    command = " ".join(["python -m", module.name if module else name, *sys.argv[1:]])
    origin = (
        f"Made by `{command}` on {_processor()} ({os.cpu_count()} cores), "
        f"Python {platform.python_version()}, Numba {version('numba')}."
    )
    page = "\n\n".join([f"# {title}", origin, *sections]) + "\n"
    RESULTS.mkdir(exist_ok=True)
    (RESULTS / f"{name}.md").write_text(page, encoding="utf-8")
    print(page)


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()
