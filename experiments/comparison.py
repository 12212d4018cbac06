"""The table that `--beside` prints: the working tree against other code or other settings."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean, geometric_mean

from convrptw.analysis.intervals import clustered_interval
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from experiments.harness import table
from experiments.jobs import Found

Pair = tuple[Found, Found]  # ours, and theirs

LEGEND = (
    "*Fewer* and *more* count the solves in which the working tree has fewer or more vehicles. "
    "*Cost* is its travel against theirs at equal fleets, or its objective where vehicles are "
    "cheap, with a 95% interval over instances; below 0 is better. *Speed* is its effort per "
    "second of processor time against theirs, in the quickest of repeated solves."
)


def comparison(name: str, pairs: Sequence[Pair]) -> str:
    groups = defaultdict(list)
    for pair in pairs:
        groups[f"{pair[0].job.solver} {pair[0].job.group}".strip()].append(pair)
    header = ["jobs", "solves", "no plan", "theirs", "vehicles", "theirs", "fewer", "more"]
    rows = [[group, len(own), *_figures(own)] for group, own in groups.items()]
    parts = [f"## Beside {name}", LEGEND, table([*header, "cost", "same plan", "speed"], rows)]
    return "\n\n".join(parts)


def cost_change(pairs: Sequence[Pair]) -> str:
    """The first's cost against the second's: travel at equal fleets, or else the objective."""
    changes, names = [], []
    for ours, theirs in pairs:
        if ours.job.objective.vehicle_cost < DEFAULT_VEHICLE_COST:
            changes.append(ours.objective / theirs.objective - 1)
        elif ours.vehicles == theirs.vehicles:
            changes.append(ours.travel / theirs.travel - 1 if theirs.travel else 0.0)
        else:
            continue
        names.append(ours.name)
    if not changes:
        return "–"
    interval = clustered_interval(changes, names)
    return f"{fmean(changes):+z.2%}" + (
        " ({:+z.2%} to {:+z.2%})".format(*interval) if interval else ""
    )


def _figures(pairs: Sequence[Pair]) -> list[object]:
    solved = [(ours, theirs) for ours, theirs in pairs if not (ours.failure or theirs.failure)]
    same = sum(ours.plan["drivers"] == theirs.plan["drivers"] for ours, theirs in solved)
    return [
        *(sum(bool(pair[side].failure) for pair in pairs) for side in (0, 1)),
        *(sum(pair[side].vehicles for pair in solved) for side in (0, 1)),
        sum(ours.vehicles < theirs.vehicles for ours, theirs in solved),
        sum(ours.vehicles > theirs.vehicles for ours, theirs in solved),
        cost_change(solved),
        f"{same} of {len(solved)}",
        _speed(solved),
    ]


def _speed(pairs: Sequence[Pair]) -> str:
    """The geometric mean and the lowest, over the distinct jobs."""
    quickest: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for pair in pairs:
        rates = quickest[pair[0].name, str(pair[0].job.settings)]
        for side, found in enumerate(pair):
            rates[side] = max(rates[side], max(found.effort, 1) / found.processor_seconds)
    ratios = [ours / theirs for ours, theirs in quickest.values()]
    return f"{geometric_mean(ratios):.0%} (lowest {min(ratios):.0%})" if ratios else "–"
