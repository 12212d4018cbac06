"""Job keys and studies' names keep their values when the config gains keys."""

import shutil
from dataclasses import dataclass

import pytest

from convrptw.config import composition, known_keys
from convrptw.config.composition import compose
from convrptw.config.digested import NEUTRAL_VALUES
from convrptw.config.folders import CONF
from convrptw.model.objective import Objective
from convrptw.solvers.lns import LargeNeighbourhoodSearch
from convrptw.sweeps.planning import plan_jobs
from convrptw.tuning.definition import read_study

LNS = "convrptw.solvers.lns.LargeNeighbourhoodSearch"
STUDY = ["instance.name=R101", "instance.customers=4"]
# By an override, a job's key and a study's name as existing stores have them.
STORED = {
    "solver=ts": ("910688505b10ba3e", "ts_e1c0ee"),
    "ts=large": ("d56c233cb7ae00b9", "ts_20e79d"),
    "solver=lns": ("d87e2d45d25b3e6d", "lns_8d7da6"),
    "vehicle_cost=7.5": ("c2c2202d51b1da11", "ts_674a42"),
    "reference.lns_effort=1e6": ("9871a8641e771319", "ts_8dd550"),
}
STORED_JOBS = {"exact": "77b8ab83fac9a31e", "milp": "d64a24c97dffad74"}


def job_key(*overrides):
    [job] = plan_jobs([overrides], [compose(overrides)])
    return job.key


def study_name(*overrides):
    return read_study(compose([*STUDY, *overrides], "tune")).name


@pytest.fixture
def add_key(tmp_path, monkeypatch):
    """Add `novelty: 0` to a file in a copy of conf/, and its entry to the neutral values."""
    conf = shutil.copytree(CONF, tmp_path / "conf")
    for module in (composition, known_keys):
        monkeypatch.setattr(module, "CONF", conf)

    def add(file, section):
        with (conf / f"{file}.yaml").open("a") as stream:
            stream.write("novelty: 0\n")
        known_keys.declared_keys.cache_clear()
        monkeypatch.setitem(NEUTRAL_VALUES[section], "novelty", 0)

    yield add
    known_keys.declared_keys.cache_clear()


@pytest.mark.parametrize("choice", STORED)
def test_digests_are_those_that_are_stored(choice):
    assert (job_key(choice), study_name(choice)) == STORED[choice]


@pytest.mark.parametrize(("solver", "key"), STORED_JOBS.items())
def test_the_exact_solvers_keep_their_job_keys(solver, key):
    assert job_key(f"solver={solver}") == key


@pytest.mark.parametrize(
    ("file", "section", "key"),
    [
        ("config", "top level", "novelty"),
        ("reference/default", "reference", "reference.novelty"),
        ("ts/paper", "ts", "ts.novelty"),
        ("solver/lns", LNS, "solver.novelty"),
    ],
)
def test_a_new_key_counts_for_a_job_only_where_it_is_not_neutral(add_key, file, section, key):
    add_key(file, section)
    assert job_key("solver=lns") == STORED["solver=lns"][0]
    assert job_key("solver=lns", f"{key}=1") != STORED["solver=lns"][0]


def test_a_new_parameter_counts_for_a_study_only_where_it_is_not_neutral(add_key, monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class NewerSearch(LargeNeighbourhoodSearch):
        novelty: int = 0

    monkeypatch.setattr(LNS, NewerSearch)
    add_key("solver/lns", LNS)
    assert study_name("solver=lns") == STORED["solver=lns"][1]
    assert study_name("solver=lns", "solver.novelty=1") != STORED["solver=lns"][1]


def test_a_new_weight_counts_for_a_study_only_where_it_is_not_neutral(add_key, monkeypatch):
    @dataclass(frozen=True)
    class NewerObjective(Objective):
        novelty: float = 0

    monkeypatch.setattr("convrptw.config.run_config.Objective", NewerObjective)
    monkeypatch.setattr("convrptw.tuning.evaluator.Task", lambda *_, **weights: None)
    add_key("config", "top level")
    assert study_name() == STORED["solver=ts"][1]
    assert study_name("novelty=1") != STORED["solver=ts"][1]


def test_a_cost_on_time_counts_only_where_it_is_not_0():
    assert (job_key("time_cost=0.0"), study_name("balance_cost=0.0")) == STORED["solver=ts"]
    costs = ("time_cost=0", "time_cost=1", "balance_cost=1")
    assert len(set(map(job_key, costs))) == len(set(map(study_name, costs))) == 3


def test_the_config_gives_the_objective():
    assert compose(["vehicle_cost=7"]).objective == Objective(7)
