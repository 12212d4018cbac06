"""Tables that set solvers' plans beside reference plans, with the fewest vehicles first."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

from convrptw.model.objective import Totals
from experiments.harness import table
from experiments.jobs import Found

References = Mapping[str, Totals]  # by the instance's name

LEGEND = (
    "The tables cover the instances for which a solver found a valid plan, and fleets are summed "
    "over them. *Fewer* and *more* count the instances on which the solver uses fewer or more "
    "vehicles than the reference plan. An extra vehicle can shorten travel, so the last three "
    "columns compare mean travel only on the instances with an *equal fleet*."
)


def by_solver(results: Iterable[Found]) -> dict[str, list[Found]]:
    groups: dict[str, list[Found]] = {}
    for found in results:
        groups.setdefault(found.job.solver, []).append(found)
    return groups


def class_of(found: Found) -> str:
    """Such as RC2."""
    return re.match(r"[A-Z]+\d", found.name.upper())[0]


def against_references(results: Sequence[Found], known: References, by_class: bool = False) -> str:
    header = ["class", "solver", "solved", "vehicles", "reference vehicles", "fewer", "more"]
    header += ["mean travel", "equal fleet", "travel there", "reference travel", "difference"]
    rows = []
    for group in sorted(set(map(class_of, results))) if by_class else ["all"]:
        members = [found for found in results if group in ("all", class_of(found))]
        rows += [[group, name, *_figures(own, known)] for name, own in by_solver(members).items()]
    return table(header, rows)


def finding_on(solver: str, results: Sequence[Found], known: References) -> str:
    """A sentence on one solver's fleets and travel, beside those of the reference plans."""
    own = [found for found in results if found.job.solver == solver]
    solved, vehicles, reference, *_, equal, _, _, difference = _figures(own, known)
    travel = f" At equal fleets, its travel differs from theirs by {difference}." if equal else ""
    return (
        f"`{solver}` solves {solved} instances with {vehicles} vehicles in all, where the "
        f"reference plans use {reference}.{travel}"
    )


def travel_beside_reference(solved: Sequence[Found], known: References) -> list[str]:
    """The mean travel, the reference plans' mean, and the difference."""
    if not solved:
        return ["–"] * 3
    travel = fmean(found.travel for found in solved)
    reference = fmean(known[found.name].travel_time for found in solved)
    return [f"{travel:,.1f}", f"{reference:,.1f}", f"{travel / reference - 1:+z.2%}"]


def details(results: Sequence[Found], known: References) -> list[str]:
    """The subsections that end each such benchmark: classes, time and memory, and failures."""
    resources = [
        [
            solver,
            _largest((found.seconds for found in own), ".1f"),
            _largest((found.first_plan_seconds for found in own), ".3f"),
            _largest((found.peak_megabytes for found in own), ",.0f"),
        ]
        for solver, own in by_solver(results).items()
    ]
    failed = [[found.name, found.job.solver, found.failure] for found in results if found.failure]
    return [
        "### By class",
        "Customers are clustered in the classes C, scattered at random in R, and mixed in RC. "
        "Classes that end in 1 have short routes, and those that end in 2 have long ones.",
        against_references(results, known, by_class=True),
        "### Time and memory",
        "The times of our solvers leave out loading the compiled code. Those of any other solver "
        "include building its model, which does not count towards its time limit. Memory is that "
        "of the whole solving process.",
        table(
            ["solver", "longest solve, s", "latest first valid plan, s", "peak memory, MB"],
            resources,
        ),
        "### Failures",
        table(["instance", "solver", "failure"], failed) if failed else "Every plan was valid.",
    ]


def _figures(results: Sequence[Found], known: References) -> list[object]:
    solved = [found for found in results if not found.failure]
    extra = [found.vehicles - known[found.name].vehicles for found in solved]
    equal = [found for found, count in zip(solved, extra) if count == 0]
    return [
        f"{len(solved)} of {len(results)}",
        sum(found.vehicles for found in solved),
        sum(known[found.name].vehicles for found in solved),
        sum(count < 0 for count in extra),
        sum(count > 0 for count in extra),
        travel_beside_reference(solved, known)[0],
        len(equal),
        *travel_beside_reference(equal, known),
    ]


def _largest(values: Iterable[float], style: str) -> str:
    known = [value for value in values if not math.isnan(value)]
    return format(max(known), style) if known else "–"
