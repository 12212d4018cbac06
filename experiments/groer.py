"""The LNS on Groër, Golden and Wasil's ConVRP instances, under the published arrival limits."""

import argparse
import csv
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import convrptw
from experiments.harness import RESULTS, add_jobs_option, check_independently, publish, table

REFERENCES = Path(__file__).parent / "references/groer_best_known.csv"
SMALL_SECONDS = 1.0
ROUNDED_BY = 0.005  # the published values have two decimals


class Record(NamedTuple):
    name: str
    arrival_limit: float
    total_time: float  # travel and service
    proven: bool


def records() -> list[Record]:
    with REFERENCES.open(encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    return [Record(row[0], float(row[1]), float(row[2]), row[3] == "true") for row in rows]


def total_time(folder: Path, seconds: float, record: Record, seed: int) -> float:
    """Of one run. A plan that beats the record and our own is kept beside the page."""
    path = folder / f"{record.name}.vrp"
    instance = convrptw.read(path, rounding="none", max_arrival_spread=record.arrival_limit)
    limit = SMALL_SECONDS if record.proven else seconds
    result = convrptw.solve(instance, "lns", vehicle_cost=0, time_limit=limit, seed=seed)
    _, travel = check_independently(instance, result.solution)
    total = travel + float(instance.service[instance.needs_visit].sum())
    kept = (RESULTS / "groer").glob(f"{record.name}-*.json")
    to_beat = min([record.total_time, *(float(file.stem.rpartition("-")[2]) for file in kept)])
    if not record.proven and total < to_beat - ROUNDED_BY:
        (RESULTS / "groer").mkdir(exist_ok=True)
        result.save(RESULTS / "groer" / f"{record.name}-{total:.2f}.json")
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=Path, required=True, metavar="FOLDER", help="of .vrp files")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seeds", type=int, default=2)
    add_jobs_option(parser)
    arguments = parser.parse_args()
    run, seeds = partial(total_time, arguments.files, arguments.seconds), range(arguments.seeds)
    run(records()[-1], 0)  # compiles once, for all jobs
    with ProcessPoolExecutor(arguments.jobs) as pool:
        totals = pool.map(run, *zip(*product(records(), seeds), strict=True))
        found = {record: [next(totals) for _ in seeds] for record in records()}

    gaps = {one: fmean(100 * (total / one.total_time - 1) for total in found[one]) for one in found}
    small, large = ([one for one in found if one.proven == proven] for proven in (True, False))
    optimal = sum(max(found[one]) < one.total_time + ROUNDED_BY for one in small)
    header = ["instance", "limit", "best known", *(f"seed {seed}" for seed in seeds), "mean gap"]
    publish(
        "groer",
        "Groër, Golden and Wasil's instances",
        "Travel plus service time, unrounded, with `vehicle_cost=0`, the earliest schedule and the "
        f"published limit on the arrival spread. `lns` has one core, for {arguments.seconds:g} s "
        f"on the five-day instances and {SMALL_SECONDS:g} s on the small ones. No default was "
        "chosen on any of them.",
        f"The mean gap on the {len(large)} five-day instances is "
        f"{fmean(gaps[one] for one in large):.2f}%. Every seed reaches the optimum on {optimal} of "
        f"the {len(small)} small ones.",
        table(
            header,
            (
                [one.name, f"{one.arrival_limit:g}"]
                + [f"{total:.2f}" for total in (one.total_time, *found[one])]
                + [f"{round(gaps[one], 2) + 0.0:.2f}%"]
                for one in found
            ),
        ),
    )


if __name__ == "__main__":
    main()
