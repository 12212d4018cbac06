import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

import convrptw
from convrptw.formats.json_files import read_solution, write_instance
from convrptw.model.feasibility import violations
from convrptw.model.kpis import summary_kpis
from convrptw.tracking.location import locate_store
from convrptw.tracking.store import Store

FILES = {"instance.json", "solution.json", "config.yaml", "route_kpis.csv", "driver_kpis.csv"}


def saved_plan(folder):
    instance = convrptw.read(folder / "instance.json")
    solution = read_solution(instance, folder / "solution.json")
    assert violations(instance, solution) == []
    return instance, solution


def test_a_run_saves_logs_and_shows_the_same_plan(command, home, tracked):
    done = command("instance.name=RC101", "solver.iterations=200", "ts.alpha=3", "hydra.run.dir=o")
    assert done.status == 0
    instance, solution = saved_plan(home / "o")
    objective = solution.objective(instance, 100_000)
    assert f"{objective:,.0f} (feasible)" in done.out
    assert str(Path("o/solution.json")) in done.out

    [run] = tracked()
    assert (run.info.status, run.info.run_name) == ("FINISHED", "RC101-n10-s0 ts seed 0")
    assert run.data.params.items() >= {"ts": "paper", "ts.alpha": "3", "consistent": "true"}.items()
    tags = {"fingerprint": instance.fingerprint, "class": "RC1", "solver": "ts"}
    assert run.data.tags.items() >= (tags | {"version": convrptw.__version__}).items()
    [used] = run.inputs.dataset_inputs
    assert (used.dataset.name, used.dataset.digest) == (instance.name, instance.fingerprint)
    commit = run.data.tags.get("mlflow.source.git.commit", "unknown")
    assert commit == run.data.tags["commit"].removesuffix("-dirty")
    metrics = run.data.metrics
    totals = {"objective": objective, "nv": solution.vehicles, "iterations": 200}
    assert metrics.items() >= (totals | summary_kpis(instance, solution)).items()
    assert 0 <= metrics["time_to_best"] <= metrics["runtime"]
    assert metrics["operator/exchange/tries"] > 0

    client = Store(locate_store(home)).client
    curve = sorted(client.get_metric_history(run.info.run_id, "best/objective"), key=step)
    values = [point.value for point in curve]
    assert len(values) > 1
    assert values == sorted(values, reverse=True)
    assert (curve[-1].step, curve[-1].value) == (metrics["iterations_to_best"], objective)
    assert {file.path for file in client.list_artifacts(run.info.run_id)} >= FILES
    rows = list(csv.DictReader((home / "o/route_kpis.csv").read_text("utf-8-sig").splitlines()))
    assert sum(float(row["travel_time"]) for row in rows) == metrics["tt"]
    assert (rows[0]["driver"], rows[0]["day"]) == ("1", "1")


def step(point):
    return point.step


def test_the_saved_config_repeats_a_run(command, home):
    command("instance.customers=30", "solver.iterations=50", "seed=1", "hydra.run.dir=first")
    command("--config-path", "first", "hydra.run.dir=again")
    assert saved_plan(home / "again")[1] == saved_plan(home / "first")[1]


def test_a_solver_needs_only_a_class_and_a_yaml_file(command, home, tracked):
    (home / "mine/solver").mkdir(parents=True)
    (home / "mine/solver/lone.yaml").write_text("_target_: lone_drivers.Lone\nlabel: first\n")
    (home / "lone_drivers.py").write_text(
        "from tests.own_solvers import DriverEach\n"
        "class Lone(DriverEach):\n"
        "    def __init__(self, label): self.label = label\n"
    )
    done = command("--config-dir", "mine", "solver=lone", "solver.label=second")
    assert done.err.splitlines() == [
        "One driver each.",
        "  6.0 s  7 vehicles, travel time 70 (Ctrl-C stops and saves)",
    ]
    [run] = tracked()
    assert (run.data.tags["solver"], run.data.tags["method"]) == ("lone", "by hand")
    assert (run.data.metrics["nv"], run.data.params["solver.label"]) == (10, "second")


def test_names_are_shown_as_plain_text(command, home, tiny, own_solver):
    named = replace(tiny, name="[bold]${x}\x1b[2J", ids=("[/red]", "B", "C", "D"))
    write_instance(named, home / "week.json")
    done = command("instance=file", "instance.path=week.json", own_solver("DriverEach"))
    assert "[bold]${x}\\x1b[2J" in done.out
    assert "[/red]" in done.out


def test_a_sweep_tracks_each_job_and_gives_it_a_line(command, home, tracked, own_solver):
    argv = ["instance.name=C101,R101", "-m", own_solver("DriverEach"), "hydra.sweep.dir=sweep"]
    done = command(*argv)
    assert [run.data.tags["instance"] for run in tracked()] == ["C101-n10-s0", "R101-n10-s0"]
    assert "#1 instance.name=R101: 10 vehicles" in done.out
    assert saved_plan(home / "sweep/1")[0].name == "R101-n10-s0"


def test_ctrl_c_saves_and_logs_the_best_plan(command, home, tracked, own_solver):
    done = command(own_solver("InterruptedTabuSearch"), "hydra.run.dir=o")
    assert done.status == 130
    assert "stopped by Ctrl-C" in done.out
    [run] = tracked()
    assert (run.info.status, run.data.tags["stopped_by"]) == ("KILLED", "interrupt")
    assert run.data.metrics["nv"] == saved_plan(home / "o")[1].vehicles


def test_ctrl_c_before_any_plan_still_ends_the_run(command, tracked, own_solver):
    assert command(own_solver("InterruptedBeforeAPlan")).status == 130
    assert [run.info.status for run in tracked()] == ["KILLED"]


def test_an_invalid_plan_fails_the_run_and_is_not_saved(command, home, tracked, own_solver):
    done = command(own_solver("ServesNobody"), "hydra.run.dir=o")
    [run] = tracked()
    assert (done.status, run.info.status) == (1, "FAILED")
    assert "ServesNobody ended without a valid plan" in run.data.tags["error"]
    assert not (home / "o/solution.json").exists()


def test_a_bug_keeps_its_traceback_and_fails_the_run(command, tracked, own_solver):
    with pytest.raises(ValueError, match="a bug"):
        command(own_solver("Crashes"))
    [run] = tracked()
    assert (run.info.status, run.data.tags["error"]) == ("FAILED", "ValueError: a bug")


@pytest.mark.parametrize("in_the_way", ["mlruns", "mlruns/mlflow.db", "mlruns/artifacts"])
def test_the_plan_outlives_a_store_that_cannot_be_written(command, home, own_solver, in_the_way):
    (home / in_the_way).parent.mkdir(exist_ok=True)
    (home / in_the_way).write_text("someone's notes")
    done = command(own_solver("DriverEach"), "hydra.run.dir=o")
    assert done.status == 1
    assert "error: cannot use the store" in done.err
    assert f"The plan is saved in {home / 'o'}" in done.err
    assert json.loads((home / "o/solution.json").read_text())["vehicles"] == 10
    assert (home / in_the_way).read_text() == "someone's notes"


def test_a_relative_tracking_uri_starts_from_the_command_s_folder(
    command, home, tracked, own_solver, monkeypatch
):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///elsewhere/runs.db")
    assert command(own_solver("DriverEach"), "hydra.job.chdir=true").status == 0
    assert len(tracked()) == 1
    assert len(list(home.glob("elsewhere/artifacts/*/artifacts/solution.json"))) == 1
    assert not list(home.rglob("mlruns"))


def test_a_user_s_kpi_is_logged_and_its_failure_loses_nothing(command, tracked, own_solver):
    argv = [own_solver("DriverEach"), "output.pictures=false", "output.sheets=false"]
    assert "drivers_per_day 2" in command(*argv, "kpi=tests.own_solvers.several_kpis").out
    done = command(*argv, "kpi=tests.own_solvers.taken_name")
    assert (done.status, "runs already have a value named 'tt'" in done.err) == (0, True)
    assert "kpi: cannot import tests.absent" in command(*argv, "kpi=tests.absent").err
    logged, failed = (run.data.metrics for run in tracked())
    assert logged.keys() - failed.keys() == {"drivers_per_day"}
    assert (logged["drivers_per_day"], failed["tt"]) == (2, logged["tt"])


def test_a_run_s_results_come_before_its_counters_and_its_gap_is_explained(command, tracked):
    done = command("solver.iterations=0", "output.pictures=false", "output.sheets=false")
    metrics = tracked()[0].data.metrics
    assert list(metrics)[:4] == ["objective", "nv", "tt", "gap"]
    assert f"{100 * (metrics['tt'] / metrics['reference_tt'] - 1):.3g}% more travel)" in done.out
