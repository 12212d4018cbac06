"""The winner against the starting setting, on instances and seeds that the study never saw."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from statistics import fmean

from convrptw.analysis.pairing import CONFIDENCE, clustered_interval
from convrptw.model.gap import Reference
from convrptw.tuning.cases import Case
from convrptw.tuning.definition import Study
from convrptw.tuning.evaluator import Evaluator, Parameters, RunResult, total_uses
from convrptw.tuning.pool import Pool

Pairs = Mapping[Case, tuple[RunResult, RunResult]]  # the starting setting's run, then the winner's
_EFFECTS = {"reach": ("speedup", "Speed-up"), "area": ("gap_saved", "Gap saved")}  # key, heading


@dataclass(frozen=True, kw_only=True)
class Verdict:
    outcome: str  # "better", "worse", "unclear", "unchanged" or "untested"
    lines: list[str]
    metrics: dict[str, float]
    by_size: list[str] = field(default_factory=list)  # the lines of a table
    uses: dict[str, int] = field(default_factory=dict)  # of each operator, by the winner


UNCHANGED = Verdict(outcome="unchanged", lines=["No trial beat the starting setting."], metrics={})
_UNTESTED = Verdict(
    outcome="untested",
    lines=["The winner is untested, as time ran out. The same command carries on."],
    metrics={},
)
_WORDS = {
    "better": "The winner is better than the starting setting.",
    "worse": "The winner is worse than the starting setting: keep the starting setting.",
    "unclear": "The winner is not shown to be better than the starting setting.",
}


def hold_out(
    study: Study,
    winner: Parameters,
    references: Mapping[str, Reference],
    pool: Pool,
    deadline: float,
) -> Verdict:
    calls = {
        case: partial(
            _both, study.evaluator, winner, case, references[case.fingerprint], bool(number % 2)
        )
        for number, case in enumerate(study.test)
        if case.fingerprint in references
    }
    pairs = dict(pool.results("Testing the winner", calls, deadline))
    if len(pairs) < 2:
        return _UNTESTED
    return compare_pairs(
        study.evaluator, {case: pairs[case] for case in calls if case in pairs}, len(study.test)
    )


def compare_pairs(evaluator: Evaluator, pairs: Pairs, planned: int) -> Verdict:
    metrics = _measures(evaluator, pairs)
    name = _EFFECTS[evaluator.score][0]
    gain, low, high = (metrics[name + end] for end in ("", "_low", "_high"))
    if evaluator.score == "reach":
        neutral, effect = 1, f"{gain:.2f} times the speed, by {evaluator.measure}"
    else:
        neutral, effect = 0, f"the mean gap is lower by {gain:.2f}"
    outcome = "better" if low > neutral else "worse" if high < neutral else "unclear"
    runs = f"{len(pairs)} runs" if len(pairs) == planned else f"{len(pairs)} of {planned} runs"
    lines = [
        _WORDS[outcome],
        f"On {len({case.fingerprint for case in pairs})} unseen instances ({runs}): {effect}"
        f" ({CONFIDENCE:.0%} interval {low:.2f} to {high:.2f}).",
        f"It missed the reference in {metrics['misses']} runs, and the starting setting in"
        f" {metrics['start_misses']}.",
    ]
    sizes = {
        size: _measures(evaluator, {case: pairs[case] for case in pairs if case.customers == size})
        for size in sorted({case.customers for case in pairs})
    }
    metrics |= {f"n{size}/{key}": value for size in sizes for key, value in sizes[size].items()}
    return Verdict(
        outcome=outcome,
        lines=lines,
        metrics=metrics,
        by_size=_size_table(evaluator, sizes),
        uses=total_uses(winner.uses for _, winner in pairs.values()),
    )


def _measures(evaluator: Evaluator, pairs: Pairs) -> dict[str, float]:
    gains = [start.loss - winner.loss for start, winner in pairs.values()]
    instances = [case.fingerprint for case in pairs]
    effect = mean_with_interval(gains, instances) if len(gains) > 1 else gains
    if evaluator.score == "reach":
        effect = [math.exp(min(gain, 700)) for gain in effect]  # no overflow
    name = _EFFECTS[evaluator.score][0]
    measures = dict(zip((name, f"{name}_low", f"{name}_high"), effect), runs=len(pairs))
    for prefix, runs in zip(("start_", ""), zip(*pairs.values())):
        measures[f"{prefix}misses"] = sum(not run.reached for run in runs)
        measures[f"{prefix}nv"] = fmean(run.vehicles for run in runs)
        measures[f"{prefix}tt"] = fmean(run.travel_time for run in runs)
    return measures


def _size_table(evaluator: Evaluator, sizes: Mapping[int, Mapping[str, float]]) -> list[str]:
    name, heading = _EFFECTS[evaluator.score]
    rows = [["Customers", "Runs", "Vehicles", "Travel time", "Misses", heading]]
    for size, measures in sizes.items():
        changes = (
            f"{measures[f'start_{key}']:{form}} -> {measures[key]:{form}}"
            for key, form in (("nv", ".2f"), ("tt", ",.1f"), ("misses", ".0f"))
        )
        effect = f"{measures[name]:.2f}"
        if f"{name}_low" in measures:
            effect += f" ({measures[f'{name}_low']:.2f} to {measures[f'{name}_high']:.2f})"
        rows.append([str(size), str(measures["runs"]), *changes, effect])
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    return ["By size, start -> winner; vehicles and travel time are the means of the runs:", *lines]


def mean_with_interval(values: Sequence[float], instances: Sequence[Hashable]) -> tuple[float, ...]:
    """Student's t interval. The runs on one instance are not independent, so they count as one."""
    groups = defaultdict(list)
    for value, instance in zip(values, instances, strict=True):
        groups[instance].append(value)
    units = [fmean(group) for group in groups.values()] if len(groups) > 1 else values
    interval = clustered_interval(units, range(len(units)))
    assert interval, "a test has at least two runs"
    return fmean(units), *interval


def _both(
    evaluator: Evaluator, winner: Parameters, case: Case, reference: Reference, winner_first: bool
) -> tuple[RunResult, RunResult]:
    """They take turns to go first, since the second run finds the processor's caches warm."""
    run = partial(evaluator.evaluate_run, case=case, reference=reference, whole=True)
    if winner_first:
        won = run(winner)
        return run({}), won
    return run({}), run(winner)
