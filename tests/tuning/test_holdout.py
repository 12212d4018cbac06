"""The test cases' runs when time is short, and a worker that dies."""

import math
import os

import pytest

from convrptw.config.composition import compose
from convrptw.errors import SolverError
from convrptw.tuning.ablation import ablate
from convrptw.tuning.definition import read_study
from convrptw.tuning.evaluator import as_reference
from convrptw.tuning.holdout import Holdout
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
        assert ablate(holdout, winner, deadline=0) == []
    assert "Time ran out before the ablation" in caplog.text
    assert holdout.runs_of(winner) == []


def test_a_worker_s_death_gets_a_short_error():
    with pytest.raises(SolverError, match="a worker crashed"), WorkerPool(1) as pool:
        pool.submit(os._exit, 1).result()
