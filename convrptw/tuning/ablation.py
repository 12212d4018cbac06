"""The *ablation* measures on the test cases what each of the winner's changes is worth.

A *change* is one parameter in which the winner differs from the starting setting. Each change is
first made alone. The changes are then made one after another, the most useful first, which gives a
path from the starting setting to the winner.

A *setting* is a dict of values for the solver's parameters, and the *starting setting* is the
solver's config before tuning. A *gain* is a setting's speed-up over the starting setting, or by how
much it lowers the gap to the reference, whichever the study scores.
"""

import logging
import operator
import time
from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

from convrptw.analysis.intervals import corrected_confidence
from convrptw.errors import ConVRPTWError
from convrptw.report.experiments.tuning_plots import ChangeGains, value_text
from convrptw.report.tables import aligned
from convrptw.tuning.evaluator import SolverSetting
from convrptw.tuning.holdout import GAIN_HEADINGS, Effect, Holdout, Lines, measure_effect

log = logging.getLogger(__name__)


class Ablation(NamedTuple):
    """The path, with each change's gain when made alone and when added to those before it.

    Both gains are measured against the starting setting.
    """

    # The keys are the parameters' names, in the order of the path.
    steps: Mapping[str, ChangeGains] = {}
    table: Lines = ()


def ablate(holdout: Holdout, winner: SolverSetting, deadline: float) -> Ablation:
    """Return the path, or an empty one if time is short.

    `holdout` runs settings on the test cases and remembers their runs. It must already have run the
    starting setting and the winner. `deadline` is a value of `time.time()`.
    """
    start = holdout.space.start
    tested = len(holdout.cases)
    # For each change, the setting that makes only that change.
    alone = {name: {name: value} for name, value in winner.items() if value != start[name]}

    def effect_of(setting: SolverSetting) -> Effect:
        # Bonferroni's correction widens the intervals so that all hold together at 95%. Each change
        # has two, alone and on the path, but for the path's first step they are the same.
        confidence = corrected_confidence(2 * len(alone) - 1)
        # The empty setting changes nothing, so it is the starting setting.
        before = holdout.runs_of({})
        after = holdout.runs_of(setting)
        return measure_effect(holdout.evaluator, before, after, confidence)

    try:
        halfway = (time.time() + deadline) / 2
        holdout.run("Trying each change alone", list(alone.values()), halfway)
        # `holdout.run` drops the cases that miss its deadline, so none may be left.
        measured = alone if holdout.cases else {}
        order = sorted(measured, key=lambda name: effect_of(alone[name]).mean, reverse=True)
        # Each setting on the path is the one before it, merged with one more change.
        path = list(accumulate((alone[name] for name in order), operator.or_))
        holdout.run("Adding the changes in turn", path, deadline)
    except ConVRPTWError as error:
        log.warning("There is no ablation, since a setting on its path fails: %s", error)
        return Ablation()
    runs = len(holdout.cases)
    if runs < 2:
        log.info(
            "Time ran out before the ablation. Repeat the command with a higher tune.time_limit."
        )
        return Ablation()
    if runs < tested:
        log.info("The ablation had time for %d of the %d test runs.", runs, tested)

    steps = {}
    rows = [["Change", "Alone", "With those above"]]
    for name, setting in zip(order, path):
        label = f"{name} {value_text(start[name])} -> {value_text(winner[name])}"
        steps[name] = ChangeGains(label, effect_of(alone[name]), effect_of(setting))
        rows.append(list(map(str, steps[name])))
    gain = GAIN_HEADINGS[holdout.evaluator.score]
    title = f"{gain} by change, on {runs} test runs; the intervals hold together at 95%:"
    return Ablation(steps, [title, *aligned(rows)])
