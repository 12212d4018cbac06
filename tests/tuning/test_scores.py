import math
from dataclasses import replace

import pytest

from convrptw.analysis.records import RunRecord
from convrptw.config.composition import compose
from convrptw.model.objective import Objective
from convrptw.solvers.protocol import Progress
from convrptw.tuning.definition import read_study
from convrptw.tuning.evaluator import FIRST_TEST, area_loss, as_reference, cost_to_reach, reach_loss
from convrptw.tuning.holdout import judge


def plan(effort, objective, vehicles, travel_time):
    return Progress(
        seconds=0, effort=effort, objective=objective, vehicles=vehicles, travel_time=travel_time
    )


def run_record(instance, benchmark="", cost=None, loss=0, nv=1, tt=9, customers=10):
    """As `evaluate_run` gives it. A cost of None is a miss."""
    figures = {"loss": loss, "nv": nv, "tt": tt, "customers": customers}
    return RunRecord(
        params={"instance.name": benchmark, "seed": "0", "solver.effort": "40000000"},
        tags={"fingerprint": instance},
        metrics=figures | {"effort_to_reference": math.inf if cost is None else cost},
    )


REFERENCE = as_reference(200_400, 2, 400, proven=True)
HISTORY = [plan(10, 300_400, 3, 400), plan(20, 200_500, 2, 500), plan(70, 200_400, 2, 400)]


@pytest.fixture(scope="module")
def study():
    return read_study(compose(["instance.name=R1", "instance.customers=10"], "tune"))


def test_an_experiment_sets_the_keys_of_a_study():
    tune = compose(["experiment=tune_lns"], "tune").values["tune"]
    assert (tune["score"], tune["train"]["customers"]) == ("area", [100])
    assert {"removed", "string_length"} <= tune["space"].keys()


def test_reaching_costs_what_was_spent_and_a_miss_the_penalty():
    reached, missed = (
        cost_to_reach(plans, "effort", REFERENCE) for plans in (HISTORY, HISTORY[:2])
    )
    assert reach_loss(reached, limit=100, penalty=10) == math.log(70)
    assert reach_loss(missed, limit=100, penalty=10) == math.log(1000)
    assert reach_loss(reached, limit=69, penalty=10) == math.log(690)


def test_the_area_by_hand():
    area = area_loss(HISTORY, "effort", REFERENCE, 100, Objective())
    assert area == pytest.approx((400 * 10 + 200 * 10 + 20 * 50) / 100)


def test_no_travel_outweighs_a_vehicle():
    far, extra_vehicle = plan(0, 0, 2, 1e12), plan(0, 0, 3, 1e-3)
    first, second = (
        area_loss([one], "effort", REFERENCE, 1, Objective()) for one in (far, extra_vehicle)
    )
    assert first < second


def test_under_a_cost_on_time_the_area_counts_more_than_travel():
    reference = as_reference(200_900, 2, 400, proven=True)
    short_but_slow = plan(0, 201_000, 2, 300)
    assert area_loss([short_but_slow], "effort", reference, 1, Objective(time_cost=1)) == 10


def verdict_on(study, start_costs, winner_costs, draws=1):
    """The costs are by instance, and None is a miss."""
    start, winner = (
        [
            run_record(f"{number} {draw}", f"I{number}", cost)
            for number, cost in enumerate(costs)
            for draw in range(draws)
        ]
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
    assert words in " ".join(verdict.sentences)


def test_effort_separates_settings_that_all_reach_the_optimum_and_drops_the_worse(study):
    evaluator = study.evaluator
    cases = {case: evaluator.reference(case) for case in study.train}

    def attempt(parameters, incumbent=(), evaluator=evaluator):
        return evaluator.evaluate_trial(parameters, cases, incumbent, deadline=math.inf)

    paper, uncached = attempt({}), attempt({"cache": False})
    assert all(reference.kind == "optimal" for reference in cases.values())
    assert paper.facts["misses"] == uncached.facts["misses"] == 0
    incumbent = paper.facts["losses"]
    assert attempt({}, incumbent) == paper

    # Without its cache the search makes the same moves with more work.
    dropped = attempt({"cache": False}, incumbent)
    assert dropped.state == "pruned"
    assert dropped.facts["losses"] == uncached.facts["losses"][:FIRST_TEST]
    assert attempt({"cache": False}, incumbent, replace(evaluator, prune_below=0)) == uncached
    assert attempt({}, uncached.facts["losses"]) == paper


def test_seconds_are_a_measure_too(study):
    case = study.train[0]
    evaluator = replace(study.evaluator, measure="seconds", limit=60.0)
    run = evaluator.evaluate_run({}, case, evaluator.reference(case))
    assert run.metrics["time_to_reference"] < 60
    assert math.exp(run.metrics["loss"]) < 60
