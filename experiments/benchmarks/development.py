"""Checks for daily work on the solvers. Run them with `--beside`; they publish nothing."""

from collections.abc import Iterator

import convrptw
from experiments.bench import Bench
from experiments.benchmarks.multi_day import early_excess
from experiments.harness import table
from experiments.instances import TRAINING_DRAW, drawn, synthetic
from experiments.jobs import Found, Job

FLEXIBLE = {"schedule": "flexible"}


def quick(bench: Bench) -> list[str]:
    """The LNS on training instances of every kind, in ten minutes of one core."""
    groups: dict[str, list[Job]] = {}
    for job in _training_jobs():
        groups.setdefault(job.group, []).append(job)
    results = bench.solve(job for jobs in groups.values() for job in bench.sample(jobs))
    rows = [_totals(group, [one for one in results if one.job.group == group]) for group in groups]
    header = ["instances", "solves", "vehicles", "travel", "at a tenth: more vehicles", "travel"]
    return [
        "No published figure comes from these instances, so defaults may be chosen on them.",
        table([*header, "million stops/s"], rows),
    ]


def same_plans(bench: Bench) -> list[str]:
    """Solves with a seed and an iteration limit, for a change that should alter no plan."""
    results = bench.solve(
        Job(instance, solver, {"seed": 1, "iterations": count} | _for(solver, settings), "", repeat)
        for instance, iterations, settings in bench.sample(list(_fixed_cases()))
        for solver, count in zip(("ts", "lns", "exact"), iterations)
        for repeat in range(3)
    )
    return [f"{len(results)} solves. Add `--beside HEAD` to compare their plans and speed."]


def _training_jobs() -> Iterator[Job]:
    def generate(name: str, customers: int, **keywords: object) -> convrptw.Instance:
        return convrptw.generate(name, customers, seed=TRAINING_DRAW, **keywords)

    def job(group: str, instance: convrptw.Instance, seconds: float, **settings: object) -> Job:
        return Job(instance, "lns", {"time_limit": seconds} | settings, group)

    for instance in drawn(20, TRAINING_DRAW):
        yield job("20 customers", instance, 0.2)
    for instance in drawn(100, TRAINING_DRAW):
        yield job("100 customers", instance, 3)
    for name in ("C1_2_7", "C2_2_3", "R1_2_6", "R2_2_4", "RC1_2_5", "RC2_2_2"):
        one_day = generate(name, 200, days=1, probability=1, rounding="none")
        yield job("200, one day", one_day, 6)
        yield job("200, free vehicles", generate(name, 200), 6, vehicle_cost=0)
    for name in ("C105", "C206", "R103", "R210", "RC107", "RC204"):
        roster = generate(name, 100, drivers=22, restricted_share=0.3, load_kinds=2, **FLEXIBLE)
        yield job("100, roster", roster, 4)
        yield job("60, spread limit", generate(name, 60, max_arrival_spread=40, **FLEXIBLE), 4)
    for capacity in (200, 1000):
        for clusters in (0, 40):
            for days in (1, 5):
                instance = synthetic(capacity, days=days, clusters=clusters)
                yield job("1,000 customers", instance, 30)


def _totals(group: str, results: list[Found]) -> list[object]:
    solved = [found for found in results if not found.failure]
    early_vehicles, early_travel = zip(*map(early_excess, solved))
    return [
        *(group, f"{len(solved)} of {len(results)}", sum(found.vehicles for found in solved)),
        f"{sum(found.travel for found in solved):,.0f}",
        *(sum(early_vehicles), f"{sum(early_travel) / len(solved):+.1%}"),
        f"{sum(one.effort for one in solved) / sum(one.seconds for one in solved) / 1e6:.0f}",
    ]


def _fixed_cases() -> Iterator[tuple[convrptw.Instance, tuple[int, ...], dict[str, object]]]:
    """Each instance with the iterations of ts, lns and exact, and further settings."""
    generate, small, wider = convrptw.generate, (5000, 100_000, 1000), (2000, 60_000, 1000)
    yield generate("R101", 20), small, {}
    yield generate("RC208", 20), small, {}
    yield generate("R104", 20, rounding="none"), small, {}
    yield generate("C203", 22), small, {"consistent": False}
    yield generate("RC103", 22), small, {"vehicle_cost": 0}
    yield generate("R205", 50, rounding="none"), (500, 100_000), {}
    yield generate("RC101", 100), (600, 150_000), {}
    yield generate("R112", 100, rounding="none"), (600, 150_000), {}
    yield generate("C104", 100), (1500, 100_000), {"consistent": False}
    yield generate("RC2_2_3", 200), (100, 60_000), {"threads": 2}
    yield generate("R1_2_5", 200), (250, 100_000), {"region_size": 50}
    yield generate("R105", 16, max_duration=190, **FLEXIBLE), wider, {}
    yield generate("RC202", 16, load_kinds=2, call_share=0.2), wider, {}
    yield generate("C105", 14, drivers=5, restricted_share=0.3), wider, {}
    yield generate("R202", 40, max_arrival_spread=60, **FLEXIBLE), (200, 40_000), {}
    yield generate("RC105", 100, drivers=22, restricted_share=0.2), (300, 100_000), {}
    yield generate("R103", 30, drivers=12), (300, 40_000), {"consistent": False}
    for capacity in (200, 1000):
        yield synthetic(capacity), (20, 60_000), {}


def _for(solver: str, settings: dict[str, object]) -> dict[str, object]:
    only_for_lns = () if solver == "lns" else ("threads", "region_size")
    return {key: value for key, value in settings.items() if key not in only_for_lns}
