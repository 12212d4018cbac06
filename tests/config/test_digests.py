"""Job keys and studies' names keep their values when the config gains keys."""

import shutil

import pytest

from convrptw.config import composition, digested, known_keys
from convrptw.config.composition import compose
from convrptw.config.folders import CONF
from convrptw.model.objective import Objective
from convrptw.sweeps.planning import plan_jobs
from convrptw.tuning.definition import read_study

STUDY = ["instance.name=R101", "instance.customers=4"]
# By an override, a job's key and a study's name as existing stores have them.
STORED = {
    "solver=ts": ("910688505b10ba3e", "ts_e1c0ee"),
    "ts=large": ("d56c233cb7ae00b9", "ts_20e79d"),
    "solver=lns": ("d87e2d45d25b3e6d", "lns_8d7da6"),
    "vehicle_cost=7.5": ("c2c2202d51b1da11", "ts_674a42"),
    "reference.lns_effort=1e6": ("9871a8641e771319", "ts_8dd550"),
}


def job_key(*overrides):
    [job] = plan_jobs([overrides], [compose(overrides)])
    return job.key


def study_name(*overrides):
    return read_study(compose([*STUDY, *overrides], "tune")).name


@pytest.fixture
def add_line(tmp_path, monkeypatch):
    """Add a line to a file in a copy of conf/, which then stands in for the shipped folder."""
    conf = shutil.copytree(CONF, tmp_path / "conf")
    for module in (composition, digested, known_keys):
        monkeypatch.setattr(module, "CONF", conf)

    def forget_the_files():
        known_keys.declared_keys.cache_clear()
        digested._later_defaults.cache_clear()

    def add(file, line):
        with (conf / f"{file}.yaml").open("a") as stream:
            stream.write(f"{line}\n")
        forget_the_files()

    yield add
    forget_the_files()


@pytest.mark.parametrize("choice", STORED)
def test_digests_are_those_that_are_stored(choice):
    assert (job_key(choice), study_name(choice)) == STORED[choice]


@pytest.mark.parametrize(
    ("file", "key", "solver"),
    [
        ("config", "novelty", "ts"),
        ("reference/default", "reference.novelty", "ts"),
        ("ts/paper", "ts.novelty", "ts"),
        *((f"solver/{name}", "solver.novelty", name) for name in ("ts", "lns", "exact", "milp")),
    ],
)
def test_a_new_key_counts_in_a_job_s_key_only_away_from_its_default(add_line, file, key, solver):
    before = job_key(f"solver={solver}")
    add_line(file, "novelty: 0")
    assert job_key(f"solver={solver}") == before
    assert job_key(f"solver={solver}", f"{key}=1") != before


class NewerSolver:
    """Stands in for the LNS once it has gained a parameter."""

    def __init__(self, **parameters):
        pass

    def solve(self, task):
        raise NotImplementedError


def test_a_new_parameter_counts_in_a_study_only_away_from_its_default(add_line, monkeypatch):
    monkeypatch.setattr("convrptw.solvers.lns.LargeNeighbourhoodSearch", NewerSolver)
    add_line("solver/lns", "novelty: 1e3")
    assert study_name("solver=lns") == STORED["solver=lns"][1]
    assert study_name("solver=lns", "solver.novelty=5") != STORED["solver=lns"][1]


def test_the_config_gives_the_objective():
    assert compose(["vehicle_cost=7"]).objective == Objective(7)
