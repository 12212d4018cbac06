"""Which of the winner's changes matter, measured on the test cases.

Each change is first made alone. The changes are then made one after another, the most useful first,
which gives a path from the starting setting to the winner.
"""

import logging
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from convrptw.analysis.intervals import corrected_confidence
from convrptw.errors import ConVRPTWError
from convrptw.model.gap import Reference
from convrptw.report.experiments.tuning_plots import value_text
from convrptw.report.tables import aligned
from convrptw.tuning.cases import Case
from convrptw.tuning.definition import Study
from convrptw.tuning.effects import Effect, Results, effect
from convrptw.tuning.holdout import EFFECTS, run_on_cases
from convrptw.tuning.pool import Pool
from convrptw.tuning.space import Setting

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Change:
    """Both effects are against the starting setting."""

    name: str
    label: str  # such as `gamma 250 -> 4`
    alone: Effect
    so_far: Effect  # together with the changes before it


def ablate(
    study: Study,
    winner: Setting,
    tested: tuple[Results, Results],
    references: Mapping[Case, Reference],
    pool: Pool,
    deadline: float,
) -> list[Change]:
    """`tested` has the results of the start and the winner. Without enough time, returns none."""
    space, (start, _) = study.space, tested
    key_of = space.effect  # equal for settings that search identically
    changed = {name: value for name, value in winner.items() if value != space.start[name]}
    known = {key_of(setting): runs for setting, runs in zip(({}, winner), tested)}
    cases = list(start)

    def run_settings(doing: str, settings: Sequence[Setting], until: float) -> list[Results]:
        """Equivalent settings run once. The cases that are not done in time leave `cases`."""
        new = {key_of(one): one for one in settings if key_of(one) not in known}
        if new:
            wanted = {case: references[case] for case in cases}
            found = run_on_cases(doing, study.evaluator, list(new.values()), wanted, pool, until)
            known.update(zip(new, found))
            cases[:] = found[0]
        return [known[key_of(setting)] for setting in settings]

    def effect_of(results: Results) -> Effect:
        confidence = corrected_confidence(2 * len(changed) - 1)  # the first step is a change alone
        return effect(study.evaluator, start, {case: results[case] for case in cases}, confidence)

    try:
        singles = [{name: value} for name, value in changed.items()]
        halfway = (time.time() + deadline) / 2
        alone = dict(zip(changed, run_settings("Trying each change alone", singles, halfway)))
        order = sorted(changed, key=lambda name: -effect_of(alone[name]).gain) if cases else []
        steps = [{name: changed[name] for name in order[: at + 1]} for at in range(len(order))]
        path = run_settings("Adding the changes in turn", steps, deadline)
    except ConVRPTWError as error:
        log.warning("There is no ablation, since a setting on its path fails: %s", error)
        return []
    if len(cases) < 2:
        log.info(
            "Time ran out before the ablation. Repeat the command with a higher tune.time_limit."
        )
        return []
    if len(cases) < len(start):
        log.info("The ablation had time for %d of the %d test runs.", len(cases), len(start))
    return [
        Change(
            name=name,
            label=f"{name} {value_text(space.start[name])} -> {value_text(changed[name])}",
            alone=effect_of(alone[name]),
            so_far=effect_of(results),
        )
        for name, results in zip(order, path)
    ]


def ablation_table(score: str, changes: Sequence[Change]) -> list[str]:
    if not changes:
        return []
    runs = changes[0].alone.speed.other_misses.runs
    heading = (
        f"{EFFECTS[score][1]} by change, on {runs} test runs; the intervals hold together at 95%:"
    )
    rows = [[change.label, str(change.alone), str(change.so_far)] for change in changes]
    return [heading, *aligned([["Change", "Alone", "With those above"], *rows])]
