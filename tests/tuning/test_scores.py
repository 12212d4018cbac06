import json
import math
from dataclasses import replace

import pytest

from convrptw.config.composition import compose
from convrptw.tuning.cases import Case
from convrptw.tuning.definition import read_study
from convrptw.tuning.evaluator import FIRST_TEST, RunResult, as_reference
from convrptw.tuning.holdout import judge
from convrptw.tuning.scores import Step, area_loss, reach_loss

REFERENCE = as_reference(200_400, 2, 400, proven=True)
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


def verdict_on(study, start_costs, winner_costs, draws=1):
    """The costs are by instance, and None is a miss."""
    start, winner = (
        {
            Case(json.dumps({"name": f"I{number}"}), "", f"{number} {draw}", 10, 0): RunResult(
                loss=0, cost=cost, vehicles=1, travel_time=9, uses={}
            )
            for number, cost in enumerate(costs)
            for draw in range(draws)
        }
        for costs in (start_costs, winner_costs)
    )
    return judge(study.evaluator, start, winner, planned=len(winner))


def test_the_interval_counts_benchmark_instances_rather_than_their_draws(study):
    metrics = verdict_on(study, [math.e, math.e**2, math.e**3], [1] * 3, draws=5).metrics
    margin = 4.302653 / math.sqrt(3)
    logarithms = [math.log(metrics[f"speedup{end}"]) for end in ("", "_low", "_high")]
    assert logarithms == pytest.approx([2, 2 - margin, 2 + margin])


@pytest.mark.parametrize(
    ("start", "winner", "outcome", "words"),
    [
        ((190, 200, 210), (100,) * 3, "better", "2.00 times the speed"),
        ((40, 50, 60), (100,) * 3, "worse", "keep the starting setting"),
        ((50, 100, 900), (100,) * 3, "unclear", "not shown to be better"),
        ((200, 200), (100, 100), "unclear", "needs at least 3 benchmark instances"),
        ((None,) * 3, (4e6,) * 3, "better", "100.00 times the speed"),
        ((None,) * 3, (4e6,) * 3, "better", "counts a miss as 10 times the limit"),
        ((None,) * 3, (4e6,) * 3, "better", "at the limit, it is 10.00"),
        ((None,) * 47 + (9,), (None,) * 47 + (1,), "unclear", "The score cannot tell"),
        (
            (None,) * 47 + (9,),
            (None,) * 47 + (1,),
            "unclear",
            "Raise solver.effort above 40,000,000",
        ),
    ],
)
def test_the_verdict_follows_the_interval_and_the_misses(study, start, winner, outcome, words):
    verdict = verdict_on(study, start, winner)
    assert verdict.outcome == outcome
    assert words in " ".join(verdict.lines)


def test_effort_separates_settings_that_all_reach_the_optimum_and_drops_the_worse(study):
    evaluator = study.evaluator
    cases = [(case, evaluator.reference(case)) for case in study.train]

    def attempt(parameters, incumbent=None, evaluator=evaluator):
        return evaluator.evaluate_trial(parameters, cases, incumbent, deadline=math.inf)

    paper, uncached = attempt({}), attempt({"cache": False})
    assert all(reference.kind == "optimal" for _, reference in cases)
    assert all(run.cost is not None for run in paper.runs + uncached.runs)
    incumbent = [run.loss for run in paper.runs]
    assert attempt({}, incumbent) == paper

    # Without its cache the search makes the same moves with more work.
    dropped = attempt({"cache": False}, incumbent)
    assert (dropped.state, dropped.runs) == ("pruned", uncached.runs[:FIRST_TEST])
    assert attempt({"cache": False}, incumbent, replace(evaluator, prune_below=0)) == uncached
    assert attempt({}, [run.loss for run in uncached.runs]) == paper


def test_seconds_are_a_measure_too(study):
    case = study.train[0]
    evaluator = replace(study.evaluator, measure="seconds", limit=60.0)
    run = evaluator.evaluate_run({}, case, evaluator.reference(case))
    assert run.cost is not None
    assert math.exp(run.loss) < 60
