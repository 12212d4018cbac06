"""The winner against the starting setting, on instances and seeds that the study never saw."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from convrptw.report.pairing import CONFIDENCE
from convrptw.runs.tuning.cases import Case
from convrptw.runs.tuning.judge import Goal, Judge, Mark, Parameters
from convrptw.runs.tuning.paired import Estimate, mean_with_interval
from convrptw.runs.tuning.pool import Pool
from convrptw.runs.tuning.study import Study


@dataclass(frozen=True, kw_only=True)
class Verdict:
    outcome: str  # "better", "worse", "unclear", "unchanged" or "untested"
    lines: list[str]
    metrics: dict[str, float]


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
    study: Study, winner: Parameters, goals: Mapping[str, Goal], pool: Pool, deadline: float
) -> Verdict:
    calls = {
        case: partial(_both, study.judge, winner, case, goals[case.fingerprint], bool(number % 2))
        for number, case in enumerate(study.test)
        if case.fingerprint in goals
    }
    pairs = dict(pool.results("Testing the winner", calls, deadline))
    if len(pairs) < 2:
        return _UNTESTED
    return weigh(
        study.judge, {case: pairs[case] for case in calls if case in pairs}, len(study.test)
    )


def weigh(judge: Judge, pairs: Mapping[Case, tuple[Mark, Mark]], planned: int) -> Verdict:
    """Each pair has the starting setting's mark, then the winner's."""
    instances = [case.fingerprint for case in pairs]
    gain = mean_with_interval([start.loss - won.loss for start, won in pairs.values()], instances)
    outcome = "better" if gain.low > 0 else "worse" if gain.high < 0 else "unclear"
    if judge.score == "reach":
        gain = Estimate(*(math.exp(min(x, 700)) for x in (gain.value, gain.low, gain.high)))
        name, effect = "speedup", f"{gain.value:.2f} times the speed, by {judge.measure}"
    else:
        name, effect = "gap_saved", f"the mean gap is lower by {gain.value:.2f}"
    start_misses, winner_misses = (
        sum(not m.reached for m in side) for side in zip(*pairs.values())
    )
    runs = f"{len(pairs)} runs" if len(pairs) == planned else f"{len(pairs)} of {planned} runs"
    lines = [
        _WORDS[outcome],
        f"On {len(set(instances))} unseen instances ({runs}): {effect}"
        f" ({CONFIDENCE:.0%} interval {gain.low:.2f} to {gain.high:.2f}).",
        f"It missed the reference in {winner_misses} runs, and the starting setting in"
        f" {start_misses}.",
    ]
    metrics = {name: gain.value, f"{name}_low": gain.low, f"{name}_high": gain.high}
    metrics |= {"runs": len(pairs), "misses": winner_misses, "start_misses": start_misses}
    return Verdict(outcome=outcome, lines=lines, metrics=metrics)


def _both(
    judge: Judge, winner: Parameters, case: Case, goal: Goal, winner_first: bool
) -> tuple[Mark, Mark]:
    """They take turns to go first, since the second run finds the processor's caches warm."""
    if winner_first:
        won = judge.mark(winner, case, goal)
        return judge.mark({}, case, goal), won
    return judge.mark({}, case, goal), judge.mark(winner, case, goal)
