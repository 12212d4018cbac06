"""Sweeps through real launchers, whose jobs run in processes of their own."""

import importlib.util
import os
import shutil
import subprocess
import sys
from collections import Counter
from functools import partial
from pathlib import Path

import pytest

import convrptw
from convrptw.tracking import ui_server
from convrptw.tracking.location import locate_store
from convrptw.tracking.store import Store

CONVRPTW = [sys.executable, "-m", "convrptw"]
JOBLIB = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"]
SWEEP = ["-m", "instance.name=C101,R101", "instance.customers=25", "solver.iterations=20"]
# Ray probes cloud-metadata addresses, so it starts only where there is nothing but loopback.
LOOPBACK_ONLY = ["unshare", "--user", "--map-root-user", "--net", "--"]
LOOPBACK_ONLY += ["sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def assert_as_in_this_process(runs):
    assert [run.info.status for run in runs] == ["FINISHED"] * 2
    for run in runs:
        instance = convrptw.generate(run.data.params["instance.name"], customers=25)
        assert run.data.metrics["objective"] == convrptw.solve(instance, iterations=20).objective
    assert {run.data.params["instance.name"] for run in runs} == {"C101", "R101"}


def test_joblib_logs_to_a_server_and_resumes_from_it(command, home, tracked, monkeypatch):
    port = ui_server.choose_port(0)
    with ui_server.serving(Store(locate_store(home)).uri, port):
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{port}")
        argv = [*SWEEP, *JOBLIB, "tracking.experiment=served"]
        done = run(*CONVRPTW, *argv)
        assert done.returncode == 0, done.stderr
        assert "0 to run, 2 skipped" in command(*argv, "sweep.resume=true").err
        assert_as_in_this_process(tracked())
    assert len(list(home.glob("mlartifacts/*/*/artifacts/solution.json"))) == 2


def test_submitit_gives_the_same_results_when_an_experiment_file_chooses_it(command, home, tracked):
    (home / "conf/experiment").mkdir(parents=True)
    (home / "conf/experiment/queued.yaml").write_text(
        "# @package _global_\ndefaults:\n  - override /hydra/launcher: submitit_local\n"
    )
    done = command(*SWEEP, "experiment=queued", "hydra.sweep.dir=out")
    assert done.status == 0, done.err
    assert len(list(home.glob("out/.submitit/*/*_result.pkl"))) == 2
    assert_as_in_this_process(tracked())


@pytest.fixture
def run_on_ray(tmp_path):
    if not importlib.util.find_spec("hydra_plugins.hydra_ray_launcher"):
        pytest.skip("install convrptw[ray]")
    interfaces = "import socket; print(*(name for _, name in socket.if_nameindex()))"
    probe = [*LOOPBACK_ONLY, sys.executable, "-c", interfaces]
    if not shutil.which("unshare") or run(*probe).stdout != "lo\n":
        pytest.skip("cannot make a network namespace with nothing but loopback")
    (tmp_path / "ray_bootstrap_config.yaml").write_text("{}")
    environment = {
        "HOME": tmp_path,
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": 0,
        "RAY_USAGE_STATS_ENABLED": 0,
    }
    start = "{address:local,include_dashboard:false,_node_ip_address:127.0.0.1,num_cpus:2}"
    return partial(
        run,
        *[*LOOPBACK_ONLY, "env", *(f"{name}={value}" for name, value in environment.items())],
        *[*CONVRPTW, "hydra/launcher=ray", f"++hydra.launcher.ray.init={start}"],
    )


def test_ray_gives_the_same_results_into_a_relative_store(run_on_ray, tracked, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///relative/runs.db")
    done = run_on_ray(*SWEEP)
    assert done.returncode == 0, done.stderr
    assert_as_in_this_process(tracked())


@pytest.fixture
def run_on_joblib():
    return partial(run, *CONVRPTW, *JOBLIB)


@pytest.mark.parametrize("launcher", ["joblib", "ray"])
def test_jobs_that_exit_raise_or_die_spare_the_others(tracked, own_solver, request, launcher):
    argv = [own_solver("Temperamental"), "seed=range(6)", "reference.time_limit=0"]
    done = request.getfixturevalue(f"run_on_{launcher}")("-m", *argv)
    assert done.returncode == 1
    assert "3 of 6 jobs failed" in done.stderr
    for cause in ("1: SystemExit: 3", "2: RuntimeError: holds a lock", "3: its process died"):
        assert f"seed={cause}" in done.stderr
    ended = [run for run in tracked() if run.info.status != "KILLED"]
    statuses = sorted((int(run.data.params["seed"]), run.info.status) for run in ended)
    assert statuses == list(enumerate(["FINISHED", *["FAILED"] * 3, "FINISHED", "FINISHED"]))


def test_a_killed_sweep_takes_its_workers_along_and_resumes(
    command, tracked, own_solver, kill_at_the_gate
):
    argv = ["-m", own_solver("WaitsAtAGate"), "seed=range(5)", "reference.time_limit=0"]
    kill_at_the_gate(*argv, *JOBLIB, workers=2)

    assert "3 to run, 2 skipped" in command(*argv, "sweep.resume=true").err
    runs = tracked()
    assert Counter(run.info.status for run in runs) == {"FINISHED": 5, "KILLED": 2}
    assert len({run.data.tags["job_key"] for run in runs if run.info.status == "FINISHED"}) == 5
    assert len({run.data.tags["sweep"] for run in runs}) == 1
