"""What a setting gains over the starting one on test cases, by the statistics that reports use."""

from collections.abc import Mapping
from typing import NamedTuple

from convrptw.analysis.intervals import CONFIDENCE
from convrptw.analysis.pairing import Difference, paired_differences
from convrptw.analysis.records import RunRecord
from convrptw.analysis.speed import MEASURES, Speedup, speedup
from convrptw.tuning.cases import Case
from convrptw.tuning.evaluator import Evaluator, RunResult

Results = Mapping[Case, RunResult]  # of one setting


class Effect(NamedTuple):
    gain: float  # for `reach` the ratio of the speeds, and for `area` the gap saved
    interval: tuple[float, float] | None
    losses: Difference  # lower is better
    speed: Speedup

    def __str__(self) -> str:
        ends = " ({:z,.2f} to {:z,.2f})".format(*self.interval) if self.interval else ""
        return f"{self.gain:z,.2f}{ends}"


def effect(
    evaluator: Evaluator, start: Results, other: Results, confidence: float = CONFIDENCE
) -> Effect:
    """On the cases of `other`, all of which `start` has too."""
    before, after = (
        [_as_record(evaluator, case, results[case]) for case in other] for results in (start, other)
    )
    speed = speedup(before, after, evaluator.measure, evaluator.penalty, confidence)
    assert speed, "there is a case"
    if evaluator.score == "reach":
        return Effect(speed.ratio, speed.interval, speed.logarithms, speed)
    [losses] = paired_differences(before, after, ["loss"], confidence)
    ends = losses.interval
    return Effect(-losses.mean, (-ends[1], -ends[0]) if ends else None, losses, speed)


def _as_record(evaluator: Evaluator, case: Case, run: RunResult) -> RunRecord:
    """As if a sweep had tracked the run."""
    keys = MEASURES[evaluator.measure]
    reached = {} if run.cost is None else {keys.to_reference: run.cost}
    return RunRecord(
        params={
            "instance.name": case.family,
            "seed": str(case.seed),
            keys.limit: str(evaluator.limit_for(case)),
        },
        tags={"instance": case.name, "fingerprint": case.fingerprint},
        metrics={"loss": run.loss, **reached},
    )
