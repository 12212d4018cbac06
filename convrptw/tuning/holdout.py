"""The winner against the starting setting, on instances and seeds that the study never saw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from statistics import fmean

from convrptw.analysis.intervals import CONFIDENCE
from convrptw.analysis.pairing import FEWEST_CLUSTERS
from convrptw.analysis.speed import MEASURES
from convrptw.model.gap import Reference
from convrptw.model.labels import count_label
from convrptw.report.experiments.finding import misses_note
from convrptw.report.tables import aligned
from convrptw.tuning.cases import Case
from convrptw.tuning.effects import Results, effect
from convrptw.tuning.evaluator import Evaluator, Parameters, RunResult, total_uses
from convrptw.tuning.pool import Pool
from convrptw.tuning.scores import GAP_PER_VEHICLE, score_text

EFFECTS = {"reach": ("speedup", "Speed-up"), "area": ("gap_saved", "Gap saved")}  # key, heading


@dataclass(frozen=True, kw_only=True)
class Verdict:
    outcome: str  # "better", "worse", "unclear", "unchanged" or "untested"
    lines: list[str]
    metrics: dict[str, float] = field(default_factory=dict)
    by_size: list[str] = field(default_factory=list)  # the lines of a table
    uses: dict[str, int] = field(default_factory=dict)  # of each operator, by the winner


UNTESTED = Verdict(
    outcome="untested",
    lines=["The winner is untested, as time ran out. The same command carries on."],
)
_WORDS = {
    "better": "The winner is better than the starting setting.",
    "worse": "The winner is worse than the starting setting: keep the starting setting.",
    "unclear": "The winner is not shown to be better than the starting setting.",
}


def run_on_cases(
    doing: str,
    evaluator: Evaluator,
    settings: Sequence[Parameters],
    cases: Mapping[Case, Reference],
    pool: Pool,
    deadline: float,
) -> list[Results]:
    """The results of each setting, on the cases that all of them finish by the deadline."""
    calls = {
        case: partial(_run_each, evaluator, settings, case, reference, number)
        for number, (case, reference) in enumerate(cases.items())
    }
    done = dict(pool.results(doing, calls, deadline))
    places = range(len(settings))
    return [{case: done[case][place] for case in cases if case in done} for place in places]


def judge(evaluator: Evaluator, start: Results, winner: Results, planned: int) -> Verdict:
    found = effect(evaluator, start, winner)
    outcome = "unclear"
    if found.losses.is_clear:
        outcome = "better" if found.losses.mean < 0 else "worse"
    conclusion, advice = _WORDS[outcome], []
    if evaluator.score == "reach":
        gain = f"{found.gain:,.2f} times the speed, by {evaluator.measure}"
        remark = misses_note(found.speed, "the winner", "the starting setting")
        if found.speed.mostly_misses:
            outcome = "unclear"
            conclusion, *advice = too_many_misses(evaluator)
    else:
        gain = (
            f"the mean gap is {'lower' if found.gain >= 0 else 'higher'} by {abs(found.gain):.2f}"
        )
        remark = f"In this gap, a vehicle counts {GAP_PER_VEHICLE:g} and 1% of travel about 1."
    if found.interval:
        gain += " ({:.0%} interval {:,.2f} to {:,.2f})".format(CONFIDENCE, *found.interval)
    if found.losses.clusters < FEWEST_CLUSTERS:
        advice.append(
            f"A clear result needs at least {FEWEST_CLUSTERS} benchmark instances or files in"
            " tune.test, or as many draws of a single one."
        )
    runs = f"{len(winner)} runs" if len(winner) == planned else f"{len(winner)} of {planned} runs"
    instances = count_label(found.losses.instances, "unseen instance")
    by_size = {
        size: {case: run for case, run in winner.items() if case.customers == size}
        for size in sorted({case.customers for case in winner})
    }
    metrics = _measures(evaluator, start, winner)
    for size, results in by_size.items():
        of_size = _measures(evaluator, start, results)
        metrics |= {f"n{size}/{key}": value for key, value in of_size.items()}
    return Verdict(
        outcome=outcome,
        lines=[conclusion, f"On {instances} ({runs}): {gain}.", remark, *advice],
        metrics=metrics,
        by_size=_size_table(evaluator, start, by_size),
        uses=total_uses(run.uses for run in winner.values()),
    )


def too_many_misses(evaluator: Evaluator) -> list[str]:
    """What to say, and to advise, if the score `reach` mostly counts penalties."""
    return [
        "The score cannot tell which setting is better, since most runs miss the reference.",
        f"Raise {MEASURES[evaluator.measure].limit} above {score_text(evaluator.limit)}, or use"
        " tune.score=area, which also rewards runs that only come close.",
    ]


def _measures(evaluator: Evaluator, start: Results, winner: Results) -> dict[str, float]:
    found, name = effect(evaluator, start, winner), EFFECTS[evaluator.score][0]
    measures = {name: found.gain, "runs": len(winner)}
    measures |= dict(zip((f"{name}_low", f"{name}_high"), found.interval or ()))
    for prefix, results in (("start_", start), ("", winner)):
        runs = [results[case] for case in winner]
        measures[f"{prefix}misses"] = sum(run.cost is None for run in runs)
        measures[f"{prefix}nv"] = fmean(run.vehicles for run in runs)
        measures[f"{prefix}tt"] = fmean(run.travel_time for run in runs)
    return measures


def _size_table(evaluator: Evaluator, start: Results, by_size: Mapping[int, Results]) -> list[str]:
    rows = [["Customers", "Runs", "Vehicles", "Travel time", "Misses", EFFECTS[evaluator.score][1]]]
    for size, winner in by_size.items():
        measures = _measures(evaluator, start, winner)
        changes = (
            f"{measures[f'start_{key}']:{form}} -> {measures[key]:{form}}"
            for key, form in (("nv", ".2f"), ("tt", ",.1f"), ("misses", ".0f"))
        )
        rows.append([str(size), str(len(winner)), *changes, str(effect(evaluator, start, winner))])
    heading = "By size, start -> winner; vehicles and travel time are the means of the runs:"
    return [heading, *aligned(rows)]


def _run_each(
    evaluator: Evaluator,
    settings: Sequence[Parameters],
    case: Case,
    reference: Reference,
    turn: int,
) -> list[RunResult]:
    """The settings take turns to go first, since later runs find the processor's caches warm."""
    places = range(len(settings))
    order = [(turn + place) % len(settings) for place in places]
    runs = {at: evaluator.evaluate_run(settings[at], case, reference, whole=True) for at in order}
    return [runs[place] for place in places]
