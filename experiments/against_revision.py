"""The working tree beside a git revision: the same plans, and at what speed?

    python -m experiments.against_revision [REVISION] [--files FOLDER]

Run it after a change to the solvers that should alter no result. It fails if a plan differs.
The instances cover the paper's model and the wider rules.
The LNS is not that of release 0.1.0, so name a later revision, or give `--solvers ts exact`.
Without `--files`, the two instances of 1,000 customers are synthetic.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import convrptw
from convrptw.model.instance import Instance
from convrptw.model.travel import euclidean_times
from experiments.harness import publish, table
from experiments.instances import add_files_option, thousand_customers
from experiments.revisions import RELEASE, ROOT, Reply, Worker, export

SOLVERS = ("ts", "lns", "exact")


@dataclass(frozen=True)
class Case:
    instance: Instance
    iterations: dict[str, int]  # by solver
    settings: dict[str, Any]


def cases(files: Path | None) -> Iterator[Case]:
    def case(name: str, customers: int, iterations: tuple[int, ...], **settings: Any) -> Case:
        instance = convrptw.generate(name, customers, **settings.pop("drawn", {}))
        return Case(instance, dict(zip(SOLVERS, iterations)), settings)

    yield case("R101", 20, (5000, 100_000, 1000))
    yield case("RC208", 20, (5000, 100_000, 1000))
    yield case("R104", 20, (5000, 100_000, 1000), drawn={"rounding": "none"})
    yield case("C203", 22, (5000, 100_000, 1000), consistent=False)
    yield case("RC103", 22, (5000, 100_000, 1000), vehicle_cost=0)
    yield case("R205", 50, (500, 100_000), drawn={"rounding": "none"})
    yield case("RC101", 100, (600, 150_000))
    yield case("R112", 100, (600, 150_000), drawn={"rounding": "none"})
    yield case("C104", 100, (1500, 100_000), consistent=False)
    yield case("RC2_2_3", 200, (100, 60_000), threads=2)
    yield case("R1_2_5", 200, (250, 100_000), region_size=50)
    flexible = {"schedule": "flexible"}
    yield case("R105", 16, (2000, 60_000, 1000), drawn=flexible | {"max_duration": 190})
    yield case("RC202", 16, (2000, 60_000, 1000), drawn={"load_kinds": 2, "call_share": 0.2})
    yield case("C105", 14, (2000, 60_000, 1000), drawn={"drivers": 5, "restricted_share": 0.3})
    yield case("R202", 40, (200, 40_000), drawn=flexible | {"max_arrival_spread": 60})
    yield case("RC105", 100, (300, 100_000), drawn={"drivers": 22, "restricted_share": 0.2})
    yield case("R103", 30, (300, 40_000), drawn={"drivers": 12}, consistent=False)
    if files is None:
        instances = [synthetic(capacity) for capacity in (200, 1000)]
    else:
        instances = [thousand_customers(name, files) for name in ("R1_10_3", "RC2_10_3")]
    yield from (Case(instance, {"ts": 20, "lns": 60_000}, {}) for instance in instances)


def synthetic(capacity: int, customers: int = 1000, days: int = 5) -> Instance:
    """Scattered customers with windows of mixed width. The capacity decides the routes' length."""
    rng, nodes = np.random.default_rng(capacity), customers + 1
    coordinates = rng.integers(0, 500, (nodes, 2)).astype(float)
    coordinates[0] = 250
    demand = (rng.random((nodes, days)) < 0.7) * rng.integers(1, 40, (nodes, 1)).astype(float)
    service, ready = np.full((nodes, days), 10.0), rng.integers(360, 5 * capacity, nodes) * 1.0
    due = ready + rng.choice([60, 200, 600], nodes)
    demand[0], service[0], ready[0], due[0] = 0, 0, 0, 5 * capacity + 1000
    return Instance(
        name=f"synthetic-n{customers}-q{capacity}",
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


def compare(
    workers: list[Worker], instance: Instance, solver: str, settings: dict[str, Any], repeats: int
) -> tuple[Reply, Reply]:
    """Each worker's quickest answer. They take turns, and take turns in going first."""
    answers: dict[Worker, list[Reply]] = {worker: [] for worker in workers}
    for repeat in range(repeats):
        for worker in workers[:: -1 if repeat % 2 else 1]:
            answers[worker].append(worker.solve(instance, solver, seed=1, **settings))
    old, new = (
        min(found, key=lambda answer: answer.processor_seconds) for found in answers.values()
    )
    return old, new


def measure(options: argparse.Namespace, scratch: Path, stack: ExitStack) -> tuple[list[str], bool]:
    """The page's tables, and whether all plans agree."""
    trees = {"revision": export(options.revision, stack), "tree": ROOT}
    cache = (options.cache or scratch).resolve()
    workers = [Worker(tree, stack, cache / f"{name}-kernels") for name, tree in trees.items()]
    chosen = list(cases(options.files))
    rows, summary, all_same = [], [], True
    for solver in options.solvers:
        first = compare(workers, chosen[0].instance, solver, {"iterations": 10}, repeats=1)
        speeds, same = [], []
        for case in (case for case in chosen if solver in case.iterations):
            for_lns = () if solver == "lns" else ("threads", "region_size")
            settings = {key: value for key, value in case.settings.items() if key not in for_lns}
            limited = settings | {"iterations": case.iterations[solver]}
            old, new = compare(workers, case.instance, solver, limited, options.repeats)
            # A proof can end within its first iteration.
            rates = [max(answer.iterations, 1) / answer.processor_seconds for answer in (old, new)]
            speeds.append(rates[1] / rates[0])
            same.append(old.routes == new.routes)
            rows.append(
                [
                    *(solver, case.instance.name),
                    " ".join(f"{key}={value}" for key, value in settings.items()),
                    "yes" if same[-1] else f"no: {new.objective - old.objective:+,.1f}",
                    "yes" if (old.iterations, old.effort) == (new.iterations, new.effort) else "no",
                    *(f"{rate:,.0f}" for rate in rates),
                    f"{speeds[-1]:.0%}",
                ]
            )
            print(*rows[-1], file=sys.stderr)
        all_same &= all(same)
        summary.append(
            [
                *(solver, f"{sum(same)} of {len(same)}"),
                *(f"{statistics.geometric_mean(speeds):.0%}", f"{min(speeds):.0%}"),
                *(f"{answer.processor_seconds:.1f}" for answer in first),
            ]
        )
    totals = ["solver", "same plans", "mean speed", "lowest", "first run before, s", "and now, s"]
    each = ["solver", "instance", "settings", "same plan", "same work", "before, it/s", "now, it/s"]
    return [table(totals, summary), table([*each, "speed"], rows)], all_same


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision", nargs="?", default=RELEASE, help="by default, release 0.1.0")
    add_files_option(parser)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--repeats", type=int, default=4, help="the quickest run counts")
    parser.add_argument("--cache", type=Path, help="a trial: keep kernels here, and save no page")
    options = parser.parse_args()
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory())).resolve()
        tables, all_same = measure(options, scratch, stack)
    method = (
        f"Each solve has seed 1 and an iteration limit, and runs {options.repeats} times in each "
        "tree, in turns. Speed is iterations per second of processor time in the quickest run, "
        "set-up and check included, as a share of the revision's; its mean is geometric. The work "
        "is the same if iterations and effort are. A solver's first run compiles its kernels, less "
        "those that it shares with the solvers above it."
    )
    if options.cache:
        print(*tables, sep="\n\n")
    else:
        publish("against_revision", f"The solvers beside {options.revision}", method, *tables)
    sys.exit(0 if all_same else "Some plans differ.")


if __name__ == "__main__":
    main()
