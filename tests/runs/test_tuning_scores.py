import math
from dataclasses import replace

import pytest

from convrptw.runs.launch import compose
from convrptw.runs.tuning.cases import Case
from convrptw.runs.tuning.judge import FIRST_LOOK, Mark
from convrptw.runs.tuning.paired import mean_with_interval
from convrptw.runs.tuning.scores import Step, area_loss, reach_loss
from convrptw.runs.tuning.study import read_study
from convrptw.runs.tuning.verdict import weigh

REFERENCE = Step(0, 200_400, 2, 400)
STEPS = [Step(10, 300_400, 3, 400), Step(20, 200_500, 2, 500), Step(70, 200_400, 2, 400)]


@pytest.fixture(scope="module")
def study():
    return read_study(compose(["instance.name=R1", "instance.customers=10"], "tune"))


def test_reaching_costs_what_was_spent_and_a_miss_the_penalty():
    assert reach_loss(STEPS, REFERENCE, limit=100, penalty=10) == math.log(70)
    assert reach_loss(STEPS[:2], REFERENCE, limit=100, penalty=10) == math.log(1000)
    assert reach_loss(STEPS, REFERENCE, limit=69, penalty=10) == math.log(690)


def test_the_area_by_hand():
    assert area_loss(STEPS, REFERENCE, 100) == pytest.approx((400 * 10 + 200 * 10 + 20 * 50) / 100)


def test_no_travel_outweighs_a_vehicle():
    far, extra_vehicle = Step(0, 0, 2, 1e12), Step(0, 0, 3, 1e-3)
    assert area_loss([far], REFERENCE, 1) < area_loss([extra_vehicle], REFERENCE, 1)


def test_the_interval_counts_instances_rather_than_runs():
    estimate = mean_with_interval([0, 2, 2, 2, 2, 4], "aabbcc")
    margin = 4.302653 / math.sqrt(3)  # the means are 1, 2 and 3
    assert (estimate.low, estimate.high) == pytest.approx((2 - margin, 2 + margin))


@pytest.mark.parametrize(
    ("speedups", "outcome", "words"),
    [
        ((1.9, 2, 2.1), "better", "2.00 times the speed"),
        ((0.4, 0.5, 0.6), "worse", "keep the starting setting"),
        ((0.5, 1, 9), "unclear", "not shown to be better"),
    ],
)
def test_the_verdict_follows_the_interval(study, speedups, outcome, words):
    pairs = {
        Case("", "", str(speedup), 0): (Mark(math.log(speedup), True), Mark(0, True))
        for speedup in speedups
    }
    verdict = weigh(study.judge, pairs, planned=3)
    assert verdict.outcome == outcome
    assert words in " ".join(verdict.lines)


def test_effort_separates_settings_that_all_reach_the_optimum_and_drops_the_worse(study):
    judge = study.judge
    cases = [(case, judge.goal(case)) for case in study.train]

    def attempt(parameters, rival=None, judge=judge):
        return judge.attempt(parameters, cases, rival, deadline=math.inf)

    paper, uncached = attempt({}), attempt({"cache": False})
    assert all(goal.proven for _, goal in cases)
    assert all(mark.reached for mark in paper.marks + uncached.marks)
    rival = [mark.loss for mark in paper.marks]
    assert attempt({}, rival) == paper

    # Without its cache the search makes the same moves with more work.
    dropped = attempt({"cache": False}, rival)
    assert (dropped.end, dropped.marks) == ("pruned", uncached.marks[:FIRST_LOOK])
    assert attempt({"cache": False}, rival, replace(judge, prune_below=0)) == uncached
    assert attempt({}, [mark.loss for mark in uncached.marks]) == paper


def test_seconds_are_a_measure_too(study):
    case = study.train[0]
    judge = replace(study.judge, measure="seconds", limit=60.0)
    mark = judge.mark({}, case, judge.goal(case))
    assert mark.reached
    assert math.exp(mark.loss) < 60
