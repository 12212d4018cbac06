"""The *ablation* measures on the test cases what each of the winner's changes is worth.

A *change* is one parameter in which the winner differs from the starting setting. Each change is
first made alone. The changes are then made one after another, the most useful first, which gives a
path from the starting setting to the winner.
"""

import logging
import operator
import time
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from convrptw.analysis.intervals import corrected_confidence
from convrptw.errors import ConVRPTWError
from convrptw.report.experiments.tuning_plots import value_text
from convrptw.report.tables import aligned
from convrptw.tuning.evaluator import SolverSetting
from convrptw.tuning.holdout import GAIN_HEADINGS, Effect, Holdout, measure_effect

log = logging.getLogger(__name__)


class AblationStep(NamedTuple):
    """One change on the path. Both of its effects are against the starting setting."""

    parameter: str
    label: str  # such as `gamma 250 -> 4`
    alone: Effect
    so_far: Effect  # together with the changes before it


def ablate(holdout: Holdout, winner: SolverSetting, deadline: float) -> list[AblationStep]:
    """Return the path, or nothing if time is too short. `holdout` has run the start and winner."""
    start, tested = holdout.space.start, len(holdout.cases)
    # For each change, the setting that makes only that change.
    alone = {name: {name: value} for name, value in winner.items() if value != start[name]}

    def effect_of(setting: SolverSetting) -> Effect:
        # Each change has two intervals, except that the path's first step is a change alone.
        confidence = corrected_confidence(2 * len(alone) - 1)
        runs = holdout.runs_of({}), holdout.runs_of(setting)
        return measure_effect(holdout.evaluator, *runs, confidence)

    try:
        halfway = (time.time() + deadline) / 2
        holdout.run("Trying each change alone", list(alone.values()), halfway)
        gains = {name: effect_of(alone[name]).gain for name in alone} if holdout.cases else {}
        order = sorted(gains, key=gains.__getitem__, reverse=True)
        path = list(accumulate((alone[name] for name in order), operator.or_))
        holdout.run("Adding the changes in turn", path, deadline)
    except ConVRPTWError as error:
        log.warning("There is no ablation, since a setting on its path fails: %s", error)
        return []
    if len(holdout.cases) < 2:
        log.info(
            "Time ran out before the ablation. Repeat the command with a higher tune.time_limit."
        )
        return []
    if len(holdout.cases) < tested:
        log.info("The ablation had time for %d of the %d test runs.", len(holdout.cases), tested)
    return [
        AblationStep(
            parameter=name,
            label=f"{name} {value_text(start[name])} -> {value_text(winner[name])}",
            alone=effect_of(alone[name]),
            so_far=effect_of(setting),
        )
        for name, setting in zip(order, path)
    ]


def ablation_table(score: str, steps: Sequence[AblationStep]) -> list[str]:
    """Return the lines of a table with a row for each step, or none if there are no steps."""
    if not steps:
        return []
    runs = steps[0].alone.speed.other_misses.runs
    gain = GAIN_HEADINGS[score]
    title = f"{gain} by change, on {runs} test runs; the intervals hold together at 95%:"
    rows = [[step.label, str(step.alone), str(step.so_far)] for step in steps]
    return [title, *aligned([["Change", "Alone", "With those above"], *rows])]
