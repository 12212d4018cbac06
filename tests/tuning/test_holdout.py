"""The test cases' runs when time is short, and a worker that dies."""

import math
import os

import pytest

from convrptw.analysis.records import RunRecord
from convrptw.config.composition import compose
from convrptw.errors import SolverError
from convrptw.tuning.ablation import ablate
from convrptw.tuning.definition import read_study
from convrptw.tuning.evaluator import as_reference
from convrptw.tuning.holdout import Holdout, judge
from convrptw.tuning.pool import WorkerPool


def test_known_settings_are_not_run_again_and_late_cases_are_dropped(caplog):
    study = read_study(compose(["instance.name=R101", "instance.customers=4"], "tune"))
    cases = dict.fromkeys(study.test, as_reference(1e9, 99, 1e6, proven=True))
    winner = {"gamma": 9, "delta": 1}
    with WorkerPool(1) as pool, caplog.at_level("INFO", "convrptw"):
        holdout = Holdout(study.evaluator, study.space, cases, pool)
        holdout.run("Testing", [{}, winner], deadline=math.inf)
        holdout.run("Testing", [study.space.start], deadline=0)
        assert len(holdout.runs_of(study.space.start)) == len(study.test)
        assert ablate(holdout, winner, deadline=0).steps == {}
    assert "Time ran out before the ablation" in caplog.text
    assert holdout.runs_of(winner) == []


def test_a_worker_s_death_gets_a_short_error():
    with pytest.raises(SolverError, match="a worker crashed"), WorkerPool(1) as pool:
        pool.submit(os._exit, 1).result()


@pytest.mark.parametrize(("change", "direction"), [(-1, "lower"), (1, "higher")])
def test_a_gap_s_interval_runs_in_the_direction_of_its_sentence(change, direction):
    evaluator = read_study(compose(["instance.name=R101", "tune.score=area"], "tune")).evaluator

    def runs(losses):
        spent = {"customers": 10, "nv": 2, "tt": 100, "runtime": 1, "effort": 100}
        return [
            RunRecord(
                params={"instance.name": name},
                tags={"instance": name, "fingerprint": name},
                metrics=spent | {"loss": loss},
            )
            for name, loss in zip(("C101", "R101", "RC101"), losses)
        ]

    winner = runs([5 + change * step for step in (0.9, 1, 1.1)])
    sentence = judge(evaluator, runs([5, 5, 5]), winner, planned=3).sentences[1]
    assert f"{direction} by 1.00 (95% interval 0.75 to 1.25)" in sentence
