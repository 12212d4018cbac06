"""Studies on instances of mixed sizes."""

from collections import Counter
from dataclasses import replace

import pytest

from convrptw.config.composition import compose
from convrptw.tuning.definition import read_study
from convrptw.tuning.evaluator import as_reference
from convrptw.tuning.holdout import judge
from tests.tuning.test_scores import run_record

MIXED = "tune.train.customers=[30,15]"


def study_of(*overrides):
    common = ["instance.name=R101", "solver.effort=5000", "tune.score=area"]
    return read_study(compose([*common, *overrides], "tune"))


@pytest.fixture(scope="module")
def study():
    return study_of(MIXED)


def test_each_size_has_as_many_runs_and_a_limit_that_grows(study):
    limits = Counter((case.customers, study.evaluator.limit_for(case)) for case in study.test)
    assert limits == {(15, 5000): 6, (30, 20_000): 6}
    assert study_of(MIXED, "tune.limit_growth=1").name != study.name


def test_one_listed_size_is_the_study_of_that_size():
    assert study_of("tune.train.customers=[15]").name == study_of("instance.customers=15").name


def test_a_gap_counts_in_proportion_to_the_size(study):
    case = next(case for case in study.train if case.customers == 30)
    reference = as_reference(100_500, 1, 500, proven=False)
    weighted, plain = (
        study.evaluator.evaluate_run({}, each, reference).metrics["loss"]
        for each in (case, case._replace(size_ratio=1))
    )
    assert weighted == plain / 2 > 0


def test_a_test_run_goes_on_past_a_reference_that_is_not_proven(study):
    evaluator, poor = replace(study.evaluator, score="reach"), as_reference(1e9, 99, 1e6, False)
    stopped, whole = (
        evaluator.evaluate_run({}, study.test[0], poor, whole).metrics for whole in (False, True)
    )
    assert whole["loss"] == stopped["loss"]
    assert (whole["nv"], whole["tt"]) < (stopped["nv"], stopped["tt"])


def test_the_test_is_reported_by_size(study):
    start, winner = [], []
    for instance, size, gain, vehicles in (("a", 20, 1, 2), ("b", 20, 3, 3), ("c", 100, 8, 7)):
        start.append(run_record(instance, loss=gain, nv=vehicles + 1, tt=900, customers=size))
        winner.append(run_record(instance, cost=1, nv=vehicles, tt=800, customers=size))
    verdict = judge(study.evaluator, start, winner, planned=4)
    expected = {"gap_saved": 4, "n20/gap_saved": 2, "n20/nv": 2.5, "n100/start_nv": 8}
    assert {key: verdict.metrics[key] for key in expected} == expected
    assert [" ".join(line.split()) for line in verdict.by_size[-2:]] == [
        "20 2 3.50 -> 2.50 900.0 -> 800.0 2 -> 0 2.00 (-10.71 to 14.71)",
        "100 1 8.00 -> 7.00 900.0 -> 800.0 1 -> 0 8.00",
    ]
