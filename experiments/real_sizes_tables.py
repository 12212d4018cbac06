"""The tables of the benchmark beside other solvers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from experiments.harness import table

LEGEND = (
    "Every figure covers the instances with a valid plan. *Fewer* and *more* count instances "
    "against the reference's fleet. Extra vehicles can shorten travel, so the last three columns "
    "compare it only where the fleets are *equal*."
)


@dataclass(frozen=True)
class Run:
    """A row of the CSV. Without a valid plan, `failure` says why."""

    instance: str
    solver: str
    reference_vehicles: int
    reference_travel: float
    vehicles: int | None = None
    travel: float | None = None
    seconds: float | None = None
    first_plan_seconds: float | None = None
    peak_megabytes: float | None = None
    failure: str = ""

    @property
    def solomon_class(self) -> str:
        return re.match(r"[A-Z]+\d", self.instance)[0]


def comparison(runs: Sequence[Run], solvers: Sequence[str], by_class: bool = False) -> str:
    header = ["class", "solver", "solved", "vehicles", "reference", "fewer", "more", "mean travel"]
    header += ["equal", "travel", "reference", "difference"]
    rows = []
    for group in sorted({run.solomon_class for run in runs}) if by_class else ["all"]:
        members = [run for run in runs if group in ("all", run.solomon_class)]
        rows += [[group, name, *_figures(own)] for name in solvers if (own := _by(name, members))]
    return table(header, rows)


def distances(runs: Sequence[Run], solvers: Sequence[str]) -> str:
    """Mean distance whatever the fleet, as the literature reports it."""
    rows = []
    for solver in solvers:
        solved = _solved(_by(solver, runs))
        rows.append([solver, len(solved), *_travel_beside_reference(solved)])
    return table(["solver", "instances", "mean distance", "best known", "difference"], rows)


def side_by_side(runs: Sequence[Run], solver: str, other: str) -> str:
    theirs = {run.instance: run for run in _solved(_by(other, runs))}
    ours = sorted(_solved(_by(solver, runs)), key=lambda run: run.instance)
    pairs = [(run, theirs[run.instance]) for run in ours if run.instance in theirs]
    equal = {a.instance: a.travel / b.travel - 1 for a, b in pairs if a.vehicles == b.vehicles}
    rows = [
        [
            *(a.instance, a.vehicles, b.vehicles, f"{a.travel:,.0f}", f"{b.travel:,.0f}"),
            f"{equal[a.instance]:+.1%}" if a.instance in equal else "–",
        ]
        for a, b in pairs
    ]
    fleets = (sum(pair[side].vehicles for pair in pairs) for side in (0, 1))
    rows.append(["all", *fleets, "", "", f"{fmean(equal.values()):+.1%}" if equal else "–"])
    return table(["instance", "vehicles", other, "travel", other, "at equal fleets"], rows)


def resources(runs: Sequence[Run], solvers: Sequence[str]) -> str:
    def row(solver: str) -> list[str]:
        own = _by(solver, runs)
        return [
            solver,
            _largest((run.seconds for run in own), ".1f"),
            _largest((run.first_plan_seconds for run in own), ".3f"),
            _largest((run.peak_megabytes for run in own), ",.0f"),
        ]

    header = ["solver", "longest solve, s", "latest first valid plan, s", "peak memory, MB"]
    return table(header, map(row, solvers))


def failures(runs: Sequence[Run]) -> str:
    rows = [[run.instance, run.solver, run.failure] for run in runs if run.failure]
    return table(["instance", "solver", "failure"], rows) if rows else "Every plan was valid."


def _by(solver: str, runs: Sequence[Run]) -> list[Run]:
    return [run for run in runs if run.solver == solver]


def _solved(runs: Sequence[Run]) -> list[Run]:
    return [run for run in runs if not run.failure]


def _figures(runs: Sequence[Run]) -> list[object]:
    solved = _solved(runs)
    equal = [run for run in solved if run.vehicles == run.reference_vehicles]
    return [
        f"{len(solved)} of {len(runs)}",
        sum(run.vehicles for run in solved),
        sum(run.reference_vehicles for run in solved),
        sum(run.vehicles < run.reference_vehicles for run in solved),
        sum(run.vehicles > run.reference_vehicles for run in solved),
        _travel_beside_reference(solved)[0],
        len(equal),
        *_travel_beside_reference(equal),
    ]


def _travel_beside_reference(runs: Sequence[Run]) -> list[str]:
    if not runs:
        return ["–"] * 3
    travel = fmean(run.travel for run in runs)
    reference = fmean(run.reference_travel for run in runs)
    return [f"{travel:,.1f}", f"{reference:,.1f}", f"{travel / reference - 1:+.2%}"]


def _largest(values: Iterable[float | None], style: str) -> str:
    known = [value for value in values if value is not None]
    return format(max(known), style) if known else "–"
