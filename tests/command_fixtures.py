"""Fixtures for tests that run the command."""

import logging
import os
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from convrptw import cli
from convrptw.tracking.location import locate_store
from convrptw.tracking.store import Store


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty folder to start commands in."""
    folder = tmp_path / "home"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.delenv("HYDRA_FULL_ERROR", raising=False)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]), prepend=os.pathsep)
    return folder


@pytest.fixture
def command(home, capsys):
    """Run `convrptw` in this process."""

    def run(*argv):
        status = cli.main(list(argv))
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    # A config from outside conf/ lets Hydra set up the root logger.
    root = logging.getLogger()
    level, handlers = root.level, list(root.handlers)
    yield run
    root.setLevel(level)
    root.handlers[:] = handlers


@pytest.fixture
def tracked(home):
    """The runs in the store that a command in `home` uses, oldest first.

    They are those of all experiments but the ones that summarise sweeps, or those of one.
    """

    def runs(experiment=None):
        client = Store(locate_store(home)).client
        experiments = [
            one.experiment_id
            for one in client.search_experiments()
            if one.name == experiment or not (experiment or one.name.endswith(" settings"))
        ]
        return list(client.search_runs(experiments, order_by=["start_time"]))

    return runs


@pytest.fixture
def own_solver(home):
    """Make `solver=own` choose a class of `tests.own_solvers`."""

    def install(name):
        (home / "conf/solver").mkdir(parents=True)
        (home / "conf/solver/own.yaml").write_text(f"_target_: tests.own_solvers.{name}\n")
        return "solver=own"

    return install


@pytest.fixture
def paced(home):
    """Overrides for a quick solver whose effort follows its keys `toil` and `rest`."""
    (home / "conf/solver").mkdir(parents=True)
    (home / "conf/solver/own.yaml").write_text(
        "_target_: tests.own_solvers.Paced\neffort: 10000\ntoil: 50\nrest: never\n"
    )
    return ["solver=own", "instance.customers=3", "instance.seed=7", "reference.time_limit=0"]


@pytest.fixture
def paced_study(paced):
    """A study that tries all 12 of its settings, and drops some of them early."""
    space = ["+tune.space.toil={choices:[50,10,90]}", "+tune.space.rest={low:1,high:3,or:never}"]
    return ["tune", *paced, *space, "instance.name=R1", "tune.workers=1", "tune.time_limit=null"]


@pytest.fixture
def kill_at_the_gate(home):
    """Run `convrptw` until so many workers wait at the gate, then SIGKILL its main process.

    It returns once those workers have ended too.
    """
    gate = home / "gate"

    def run(*argv, workers):
        gate.touch()
        with subprocess.Popen([sys.executable, "-m", "convrptw", *argv]) as driver:
            try:
                _wait_until(lambda: driver.poll() or len(gate.read_text().split()) == workers)
                assert driver.poll() is None
            finally:
                driver.kill()
        _wait_until(lambda: all(_is_gone(int(pid)) for pid in gate.read_text().split()))
        gate.unlink()

    return run


def _wait_until(condition):
    deadline = time.monotonic() + 280
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def _is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
