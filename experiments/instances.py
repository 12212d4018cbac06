"""The sets of instances that benchmarks and tests solve, with their reference values."""

import csv
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import convrptw
from convrptw.config.folders import CONF
from convrptw.formats.generator import solomon_names
from convrptw.formats.generator.multi_day import make_multi_day
from convrptw.formats.reference_library import SHIPPED, read_library
from convrptw.model.instance import Instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST, Objective, Totals
from convrptw.model.travel import euclidean_times
from experiments.edge_cases import edge_instances

REFERENCES = Path(__file__).parent / "references"  # docs/how-to/benchmarks.md gives their sources
PROVEN = ("edge", "n10", "n20")
MODELS = {True: "ConVRPTW", False: "VRPTW"}  # by `consistent`
THOUSANDS = tuple(f"{kind}_10_3" for kind in ("C1", "C2", "R1", "R2", "RC1", "RC2"))
# Defaults are chosen on the first of these draws of the orders, and published on the second.
TRAINING_DRAW, UNSEEN_DRAW = 1001, 502


@dataclass(frozen=True)
class Case:
    instance: Instance
    vehicles: int
    travel_time: float

    @property
    def objective(self) -> float:
        return Objective().value(Totals(self.vehicles, self.travel_time))


@cache
def generated(group: str) -> tuple[Instance, ...]:
    """`edge`, `solomon` for the single-day originals, or a size such as `n20` over five days."""
    if group == "edge":
        return tuple(edge_instances())
    if group == "solomon":
        original = {"customers": 100, "days": 1, "probability": 1, "rounding": "none"}
        return tuple(replace(convrptw.generate(n, **original), name=n) for n in solomon_names())
    return drawn(int(group.removeprefix("n")), 0)


@cache
def drawn(customers: int, draw: int) -> tuple[Instance, ...]:
    """The first customers of Solomon's 56 instances, over five days."""
    return tuple(convrptw.generate(name, customers, seed=draw) for name in solomon_names())


def synthetic(capacity: int, customers: int = 1000, days: int = 5, clusters: int = 0) -> Instance:
    """Customers with windows of mixed width. The capacity decides the routes' length."""
    rng, nodes = np.random.default_rng(capacity), customers + 1
    coordinates = rng.integers(0, 500, (nodes, 2)).astype(float)
    if clusters:
        centres = coordinates[rng.integers(clusters, size=nodes)]
        coordinates = (centres + rng.normal(0, 10, (nodes, 2))).clip(0, 499).round()
    coordinates[0] = 250
    orders = rng.random((nodes, days)) < (0.7 if days > 1 else 1)
    demand = orders * rng.integers(1, 40, (nodes, 1)).astype(float)
    service, ready = np.full((nodes, days), 10.0), rng.integers(360, 5 * capacity, nodes) * 1.0
    due = ready + rng.choice([60, 200, 600], nodes)
    demand[0], service[0], ready[0], due[0] = 0, 0, 0, 5 * capacity + 1000
    return Instance(
        name=f"{'clustered' if clusters else 'scattered'}-n{customers}-d{days}-q{capacity}",
        ids=tuple(map(str, range(1, nodes))),
        capacity=float(capacity),
        demand=demand,
        service=service,
        ready=ready,
        due=due,
        travel=euclidean_times(coordinates, "nearest"),
        coordinates=coordinates,
        rounding="nearest",
    )


def ts_setting(name: str) -> dict[str, Any]:
    """The parameters of `ts=NAME`."""
    return yaml.safe_load((CONF / f"ts/{name}.yaml").read_text(encoding="utf-8"))


def cases(group: str, consistent: bool = True) -> list[Case]:
    return [with_reference(instance, consistent) for instance in generated(group)]


def with_reference(instance: Instance, consistent: bool = True) -> Case:
    """Found by fingerprint, so that an instance which has changed cannot keep its old value."""
    value = _references().get((instance.fingerprint, MODELS[consistent]))
    if value is None:
        sys.exit(
            f"There is no {MODELS[consistent]} value for the data of {instance.name}. "
            "A public file must be unchanged; after changing an edge instance, run "
            "python -m experiments prove_edge_optima."
        )
    return Case(instance, *value)


def known_totals(instances: Iterable[Instance]) -> dict[str, Totals]:
    """By name, the vehicles and the travel of each instance's reference plan."""
    known = map(with_reference, instances)
    return {case.instance.name: Totals(case.vehicles, case.travel_time) for case in known}


def find_file(folder: Path | None, *endings: str) -> Path:
    """A file anywhere under the folder whose path has one of these endings, in any case."""
    paths = sorted(folder.expanduser().resolve().rglob("*")) if folder else []
    for ending in endings:
        for path in paths:
            if path.as_posix().upper().endswith(f"/{ending}".upper()):
                return path
    sys.exit(
        f"{endings[0]} is not part of convrptw. docs/how-to/benchmarks.md says where to get it; "
        "then name a folder that holds it with --files."
    )


def read_public(name: str, folder: Path | None, rounding: str) -> Instance:
    """An instance such as `C1_10_3`, without a limit on its unnamed vehicles.

    Its file is the original, or one of ours that was made from it, as `C1_10_3-n1000-s0.json`.
    """
    # `.vrp` comes first, since Cordeau's periodic `pr09.txt` is not the site-dependent `PR09.vrp`.
    path = find_file(folder, f"{name}.vrp", f"{name}.txt", f"{name}-n1000-s0.json")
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
