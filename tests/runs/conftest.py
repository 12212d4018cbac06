import sys
from types import SimpleNamespace

import pytest

from convrptw import cli
from convrptw.runs.location import locate_store
from convrptw.runs.store import Store


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """An empty folder to start commands in."""
    folder = tmp_path / "home"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.delenv("HYDRA_FULL_ERROR", raising=False)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return folder


@pytest.fixture
def command(capsys):
    """Run `convrptw` in this process."""

    def run(*argv):
        status = cli.main(list(argv))
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def tracked(home):
    """The runs in the store that a command in `home` uses, oldest first."""

    def runs():
        client = Store(locate_store(home)).client
        experiments = [experiment.experiment_id for experiment in client.search_experiments()]
        return list(client.search_runs(experiments, order_by=["start_time"]))

    return runs


@pytest.fixture
def own_solver(home):
    """Make `solver=own` choose a class of `tests.runs.solvers`."""

    def install(name):
        (home / "conf/solver").mkdir(parents=True)
        (home / "conf/solver/own.yaml").write_text(f"_target_: tests.runs.solvers.{name}\n")
        return "solver=own"

    return install
