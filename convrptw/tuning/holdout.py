"""This module compares settings with the starting setting on the test cases, which no trial saw.

The winner's training score flatters it, since it is the lowest of many. The test gives a fair
*effect*, which is what a setting gains over the starting one, with a confidence interval from
`analysis/`. The *verdict* says whether the winner is shown to be better.

A *setting* gives values to the solver's parameters, and the *starting setting* is the solver's
config before tuning. A study has one of two scores. `reach` is the effort or time that it takes to
reach a case's reference, and a run that does not reach it within its limit is a *miss*. `area` is a
run's mean gap to the reference over the course of its search. A run's *loss* is its part in the
score, and lower is better.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import NamedTuple

from convrptw.analysis.intervals import CONFIDENCE, Estimate
from convrptw.analysis.pairing import FEWEST_CLUSTERS, Difference, paired_differences
from convrptw.analysis.records import RunRecord, Runs, grouped
from convrptw.analysis.speed import MEASURES, Speedup, speedup
from convrptw.model.gap import Reference
from convrptw.model.labels import count_label
from convrptw.report.experiments.finding import misses_note
from convrptw.report.tables import aligned
from convrptw.tracking.store import Metrics
from convrptw.tuning.cases import Case
from convrptw.tuning.evaluator import GAP_PER_VEHICLE, Cases, Evaluator, SolverSetting, score_text
from convrptw.tuning.pool import WorkerPool
from convrptw.tuning.space import Space

# These are lines of text for the user.
Lines = Sequence[str]

# By the kind of score, what a table calls the gain.
GAIN_HEADINGS = {"reach": "Speed-up", "area": "Gap saved"}
_CONCLUSIONS = {
    "better": "The winner is better than the starting setting.",
    "worse": "The winner is worse than the starting setting: keep the starting setting.",
    "unclear": "The winner is not shown to be better than the starting setting.",
}


class Holdout:
    """Runs settings on the test cases. Settings that search identically are run only once.

    A case that misses a deadline is dropped from `cases`, so all settings have the same cases.
    """

    def __init__(self, evaluator: Evaluator, space: Space, cases: Cases, pool: WorkerPool) -> None:
        self.evaluator = evaluator
        self.space = space
        self.cases = cases
        self._pool = pool
        # The key is `Space.behaviour`, a digest that is equal for settings that search identically.
        self._runs: dict[str, dict[Case, RunRecord]] = {}

    def run(self, activity: str, settings: Sequence[SolverSetting], deadline: float) -> None:
        """Run those of the settings that are new. `activity` heads the lines of progress."""
        new = {
            key: setting
            for setting in settings
            if (key := self.space.behaviour(setting)) not in self._runs
        }
        if not new:
            return
        calls = {
            case: partial(_run_each, self.evaluator, new, case, reference, turn)
            for turn, (case, reference) in enumerate(self.cases.items())
        }
        done = dict(self._pool.results(activity, calls, deadline))
        self.cases = {case: self.cases[case] for case in self.cases if case in done}
        for key in new:
            self._runs[key] = {case: done[case][key] for case in done}

    def runs_of(self, setting: SolverSetting) -> Runs:
        runs = self._runs[self.space.behaviour(setting)]
        return [runs[case] for case in self.cases]


def _run_each(
    evaluator: Evaluator,
    settings: dict[str, SolverSetting],
    case: Case,
    reference: Reference,
    turn: int,
) -> dict[str, RunRecord]:
    """Run the settings on one case. They take turns to go first, as later runs find warm caches."""
    # `to_the_limit` lets a run go on past an unproven reference, to show its best plan.
    keys = list(settings)
    first = turn % len(settings)
    return {
        key: evaluator.evaluate_run(settings[key], case, reference, to_the_limit=True)
        for key in keys[first:] + keys[:first]
    }


@dataclass(frozen=True)
class Effect(Estimate):
    """Its `mean` is the *gain*: the ratio of speeds for `reach`, or the gap saved for `area`."""

    losses: Difference  # the setting's minus the starting setting's, so below 0 is better
    speed: Speedup  # It also counts the misses of both.
    metrics: Metrics  # for MLflow; those of the starting setting have the prefix `start_`

    def __str__(self) -> str:
        ends = " ({:z,.2f} to {:z,.2f})".format(*self.interval) if self.interval else ""
        return f"{self.mean:z,.2f}{ends}"


def measure_effect(
    evaluator: Evaluator, start: Runs, other: Runs, confidence: float = CONFIDENCE
) -> Effect:
    """Compare another setting's runs with those of the starting setting on the same cases."""
    speed = speedup(start, other, evaluator.measure, evaluator.penalty, confidence)
    if evaluator.score == "reach":
        name = "speedup"
        gain = speed.mean
        interval = speed.interval
        losses = speed.logarithms
    else:
        [losses] = paired_differences(start, other, ["loss"], confidence)
        name = "gap_saved"
        gain = -losses.mean
        ends = losses.interval
        interval = (-ends[1], -ends[0]) if ends else None
    metrics = {
        name: gain,
        "runs": len(other),
        "start_misses": speed.baseline_misses.missed,
        "misses": speed.other_misses.missed,
    }
    if interval:
        metrics[f"{name}_low"], metrics[f"{name}_high"] = interval
    # `nv` is the number of vehicles, and `tt` the travel time.
    for key in ("nv", "tt"):
        metrics[f"start_{key}"] = fmean(run.metrics[key] for run in start)
        metrics[key] = fmean(run.metrics[key] for run in other)
    return Effect(gain, interval, losses, speed, metrics)


class Verdict(NamedTuple):
    outcome: str  # "better", "worse", "unclear", "unchanged" (the start won) or "untested"
    sentences: Lines
    metrics: Mapping[str, float] = {}
    by_size: Lines = ()  # a table


def judge(evaluator: Evaluator, start: Runs, winner: Runs, planned: int) -> Verdict:
    """Give the verdict on the winner's runs. `planned` counts the test cases, run or not."""
    effect = measure_effect(evaluator, start, winner)
    outcome = "unclear"
    # A difference is clear if its interval excludes 0 and rests on enough independent instances.
    if effect.losses.is_clear:
        outcome = "better" if effect.losses.mean < 0 else "worse"
    conclusion = _CONCLUSIONS[outcome]
    advice = []
    interval = effect.interval
    if evaluator.score == "reach":
        gain = f"{effect.mean:,.2f} times the speed, by {evaluator.measure}"
        remark = misses_note(effect.speed, "the winner", "the starting setting")
        if effect.speed.mostly_misses:
            outcome = "unclear"
            conclusion, *advice = too_many_misses(evaluator)
    else:
        direction = "lower" if effect.mean >= 0 else "higher"
        gain = f"the mean gap is {direction} by {abs(effect.mean):.2f}"
        if interval and effect.mean < 0:  # the interval must run in the sentence's direction too
            interval = -interval[1], -interval[0]
        routes = "the cost of travel and time" if evaluator.objective.counts_time else "travel"
        remark = f"In this gap, a vehicle counts {GAP_PER_VEHICLE:g} and 1% of {routes} about 1."
    if interval:
        gain += " ({:.0%} interval {:,.2f} to {:,.2f})".format(CONFIDENCE, *interval)
    # Clusters are the independent groups of runs on which the interval rests. A draw is one random
    # choice of an instance's orders, and all draws of one benchmark instance usually form a single
    # cluster.
    if effect.losses.clusters < FEWEST_CLUSTERS:
        advice.append(
            f"A clear result needs at least {FEWEST_CLUSTERS} benchmark instances or files in"
            " tune.test, or as many draws of a single one."
        )
    runs = len(winner) if len(winner) == planned else f"{len(winner)} of {planned}"
    instances = count_label(effect.losses.instances, "unseen instance")
    sentences = [conclusion, f"On {instances} ({runs} runs): {gain}.", remark, *advice]
    size_metrics, table = _by_size(evaluator, start, winner)
    return Verdict(outcome, sentences, effect.metrics | size_metrics, table)


def too_many_misses(evaluator: Evaluator) -> Lines:
    """Return the conclusion and the advice for when the score `reach` mostly counts penalties."""
    return [
        "The score cannot tell which setting is better, since most runs miss the reference.",
        f"Raise {MEASURES[evaluator.measure].limit} above {score_text(evaluator.limit)}, or use"
        " tune.score=area, which also rewards runs that only come close.",
    ]


def _by_size(evaluator: Evaluator, start: Runs, winner: Runs) -> tuple[Metrics, Lines]:
    """Return the test's figures for each number of customers, as metrics and as a table."""
    metrics: Metrics = {}
    heading = GAIN_HEADINGS[evaluator.score]
    rows = [["Customers", "Runs", "Vehicles", "Travel time", "Misses", heading]]
    before, after = (
        grouped(runs, lambda run: run.metrics["customers"]) for runs in (start, winner)
    )
    for size in sorted(after):
        effect = measure_effect(evaluator, before[size], after[size])
        figures = effect.metrics
        metrics |= {f"n{size}/{key}": figures[key] for key in figures}
        changes = (
            f"{figures[f'start_{key}']:{spec}} -> {figures[key]:{spec}}"
            for key, spec in {"nv": ".2f", "tt": ",.1f", "misses": ".0f"}.items()
        )
        rows.append([str(size), str(figures["runs"]), *changes, str(effect)])
    title = "By size, start -> winner; vehicles and travel time are the means of the runs:"
    return metrics, [title, *aligned(rows)]
