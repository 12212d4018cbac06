"""The sets of instances that benchmarks and tests solve, with their reference values."""

import argparse
import csv
import sys
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import convrptw
from convrptw.formats.generator import solomon_names
from convrptw.formats.generator.multi_day import make_multi_day
from convrptw.formats.reference_library import SHIPPED, read_library
from convrptw.model.instance import Instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from experiments.edge_cases import edge_instances

REFERENCES = Path(__file__).parent / "references"  # docs/benchmarks.md gives their sources
PROVEN = ("edge", "n10", "n20")
MODELS = {True: "ConVRPTW", False: "VRPTW"}  # by `consistent`
THOUSANDS = tuple(f"{kind}_10_3" for kind in ("C1", "C2", "R1", "R2", "RC1", "RC2"))
DOWNLOAD = (
    "Download Gehring and Homberger's instances of 1,000 customers from "
    "https://www.sintef.no/projectweb/top/vrptw/1000-customers/, unpack them, "
    "and name their folder with --files."
)


@dataclass(frozen=True)
class Case:
    instance: Instance
    vehicles: int
    travel_time: float

    @property
    def objective(self) -> float:
        return DEFAULT_VEHICLE_COST * self.vehicles + self.travel_time


@cache
def generated(group: str) -> tuple[Instance, ...]:
    """`edge`, `solomon` for the single-day originals, or a size such as `n20` over five days."""
    if group == "edge":
        return tuple(edge_instances())
    if group == "solomon":
        original = {"customers": 100, "days": 1, "probability": 1, "rounding": "none"}
        return tuple(replace(convrptw.generate(n, **original), name=n) for n in solomon_names())
    return tuple(convrptw.generate(name, int(group.removeprefix("n"))) for name in solomon_names())


def cases(group: str, consistent: bool = True) -> list[Case]:
    return [with_reference(instance, consistent) for instance in generated(group)]


def with_reference(instance: Instance, consistent: bool = True) -> Case:
    """Found by fingerprint, so that an instance which has changed cannot keep its old value."""
    value = _references().get((instance.fingerprint, MODELS[consistent]))
    if value is None:
        sys.exit(
            f"There is no {MODELS[consistent]} value for the data of {instance.name}. "
            "A public file must be unchanged; after changing an edge instance, run "
            "python -m experiments.prove_optima."
        )
    return Case(instance, *value)


def add_files_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--files", type=Path, metavar="FOLDER", help=DOWNLOAD)


def read_public(name: str, folder: Path | None, rounding: str) -> Instance:
    """An instance such as `C1_10_3`, from anywhere under the folder and without a fleet limit.

    Its file is the original, or one of ours that was made from it, as `C1_10_3-n1000-s0.json`.
    """
    if folder is None:
        sys.exit(f"{name} is not part of convrptw. {DOWNLOAD}")
    files = {path.name.upper(): path for path in sorted(folder.expanduser().rglob("*"))}
    if not (path := files.get(f"{name}.TXT") or files.get(f"{name}-N1000-S0.JSON")):
        sys.exit(f"{folder} holds no {name}.TXT. {DOWNLOAD}")
    try:
        return replace(convrptw.read(path, rounding=rounding), max_vehicles=None)
    except convrptw.InputError as error:
        sys.exit(str(error))


def thousand_customers(name: str, folder: Path | None) -> Instance:
    """One of `THOUSANDS`, over five days."""
    instance = read_public(name, folder, "nearest")
    return make_multi_day(replace(instance, name=name)) if instance.days == 1 else instance


@cache
def _references() -> dict[tuple[str, str], tuple[int, float]]:
    """Of the library only its optima count: the rest came from a solver that is measured here."""
    values = {
        (entry.fingerprint, MODELS[entry.consistent]): (entry.vehicles, float(entry.travel_time))
        for entry in read_library(SHIPPED)
        if entry.proven and entry.vehicle_cost == DEFAULT_VEHICLE_COST
    }
    for name in ("optima", "best_found", "solomon_best_known"):
        path = REFERENCES / f"{name}.csv"
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
            values[row["fingerprint"], row["model"]] = (
                int(row["vehicles"]),
                float(row["travel_time"]),
            )
    return values
