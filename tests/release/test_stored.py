"""The current code opens all that the releases stored."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import convrptw
from convrptw.formats.json_files import read_solution
from convrptw.runs.references import proven_optimum
from tests.release.in_the_release import kpis
from tests.release.releases import OPTIMAL_RUNS, RELEASES, TWO_VANS, V0_1, V0_2

each_release = pytest.mark.parametrize("release", RELEASES, ids=str)
since_0_2 = pytest.mark.parametrize("release", RELEASES[RELEASES.index(V0_2) :], ids=str)
PLAN_FILES = ["solution.json", "route_sheets.xlsx", "route_sheets.csv"]


def each_of_the(part):
    """Run a test on each name among each release's runs, sweeps or studies."""
    cases = [(release, name) for release in RELEASES for name in getattr(release, part)]
    return pytest.mark.parametrize(("release", "name"), cases, ids=str)


def saved(path):
    return json.loads(Path(path).read_text())


def objective(folder):
    return saved(f"{folder}/solution.json")["objective"]


def first_run(tracked, release, folder):
    return tracked()[list(release.runs).index(folder)].data


@each_of_the("sweeps")
def test_a_sweep_resumes_without_running_anything_twice(command, release, name):
    argv, jobs = release.sweeps[name]
    done = command(*argv, f"sweep.name={name}", "sweep.resume=true")
    assert done.status == 0
    assert f"0 to run, {jobs} skipped" in done.err


@each_release
@pytest.mark.parametrize("name", ["generated", "from_file"])
def test_a_sweep_is_found_by_its_plan(command, release, name):
    done = command(*release.sweeps[name][0], "sweep.resume=true")
    assert f"Sweep {name!r}: 0 to run" in done.err


@each_of_the("studies")
def test_a_study_goes_on_from_its_trials(command, tracked, release, name):
    before = {run.info.run_id for run in tracked()}
    done = command(*release.studies[name], "tune.trials=3")
    assert done.status == 0, done.err
    added = [run.data.tags for run in tracked() if run.info.run_id not in before]
    assert [tags["trial"] for tags in added if tags.get("kind") == "trial"] == ["2"]
    assert "study" not in [tags.get("kind") for tags in added]


@each_release
def test_a_study_s_winner_is_still_a_config(command, home, release):
    winners = [f"{file.parent.name}={file.stem}" for file in home.glob("conf/*/*.yaml")]
    assert len(winners) == len(release.studies)
    for winner in winners:
        assert command(winner, "solver.iterations=5", "output.pictures=false").status == 0


@each_release
@pytest.mark.parametrize("moved", [False, True])
def test_the_store_is_reported_and_drawn(command, tracked, home, tmp_path, monkeypatch, moved):
    jobs = [run for run in tracked() if "job_key" in run.data.tags]
    runs = [run for run in jobs if run.data.tags["sweep"] == "generated"]
    if moved:
        shutil.copytree(home / "mlruns", tmp_path / "mlruns")
        monkeypatch.chdir(tmp_path)
    done = command("report", "--sweep", "generated", "--within", "1", "--out", "report")
    assert (done.status, done.err) == (0, "")
    with Path("report/tables/runs.csv").open(newline="", encoding="utf-8-sig") as file:
        reported = {row["run id"]: float(row["objective"]) for row in csv.DictReader(file)}
    assert reported == {run.info.run_id: run.data.metrics["objective"] for run in runs}

    run_id = runs[moved].info.run_id
    assert command("draw", run_id).status == 0
    assert Path("mlruns/artifacts", run_id, "artifacts/map.svg").is_file()


@each_of_the("runs")
def test_a_run_repeats_from_its_config(command, tracked, tmp_path, release, name):
    """The OSRM server is off by now, so the run by road needs the release's road cache."""
    done = command("--config-path", name, f"hydra.run.dir={tmp_path}")
    assert done.status == 0, done.err
    first = first_run(tracked, release, name)
    assert tracked()[-1].data.tags["fingerprint"] == first.tags["fingerprint"]
    if name in OPTIMAL_RUNS:
        assert objective(tmp_path) == objective(name)


@each_of_the("runs")
def test_a_saved_plan_keeps_its_fingerprint_and_kpis(tracked, offered, release, name):
    instance = convrptw.read(f"{name}/instance.json")
    assert instance.fingerprint == first_run(tracked, release, name).tags["fingerprint"]
    assert kpis(Path(name)).items() >= offered["kpis"][name].items()


@each_release
def test_the_templates_are_read_as_before(offered):
    assert "week.xlsx" in offered["fingerprints"]
    for name, fingerprint in offered["fingerprints"].items():
        assert convrptw.read(name).fingerprint == fingerprint


@pytest.mark.parametrize(
    ("release", "folder"), [(V0_1, "plan"), (V0_2, "plan"), (V0_2, "cover")], ids=str
)
@pytest.mark.parametrize("plan", PLAN_FILES)
def test_a_saved_plan_is_valid_at_the_same_cost(command, folder, plan):
    for instance in ("week.xlsx", f"{folder}/instance.json"):
        done = command("check", instance, f"{folder}/{plan}")
        assert done.status == 0, done.out
        assert f"{objective(folder):.4f}" in done.out


@since_0_2
def test_a_saved_plan_keeps_its_drivers_and_times():
    written = saved("plan/solution.json")
    assert saved("plan/instance.json")["format"] == "convrptw-instance/2"
    assert written["format"] == "convrptw-solution/2"
    instance = convrptw.read("plan/instance.json")
    plan = read_solution(instance, "plan/solution.json")
    assert (instance.max_arrival_spread, len(instance.drivers)) == (30, 4)
    for row, driver in enumerate(written["drivers"]):
        assert instance.drivers[plan.driver_ids[row]].id == driver["id"]
        assert [list(day[1:]) for day in plan.times[row]] == driver["starts"]


@since_0_2
def test_a_cover_keeps_its_exceptions_and_takes_a_second_absence():
    instance = convrptw.read("cover/instance.json")
    written = saved("cover/solution.json")
    plan = read_solution(instance, "cover/solution.json")
    exceptions = {(instance.ids[node - 1], day + 1) for node, day in plan.exceptions}
    assert exceptions == {(one["customer"], one["day"]) for one in written["exceptions"]}
    assert plan.absences == ((2, 0), (2, 1))
    again = convrptw.cover(instance, "cover/solution.json", "Van C", "Thu", effort=2000).solution
    assert set(again.absences) == {(2, 0), (2, 1), (2, 3)}
    assert again.exceptions.items() >= plan.exceptions.items()


@since_0_2
def test_an_attempt_is_checked_and_is_a_start(command, tmp_path):
    attempt = "attempt/infeasible_attempt.json"
    assert saved(attempt)["format"] == "convrptw-attempt/1"
    assert command("check", "attempt/instance.json", attempt).status == 1
    instance = convrptw.read("attempt/instance.json")
    unserved = read_solution(instance, attempt).unserved(instance).any(axis=1)
    assert unserved.sum() == len(saved(attempt)["left_out"]) == 1
    assert command(*TWO_VANS, f"start={attempt}", f"hydra.run.dir={tmp_path}").status == 0
    assert saved(tmp_path / "solution.json")["vehicles"] == 2


@since_0_2
def test_today_s_plan_is_valid(command):
    assert command("check", "example.xlsx", "today.csv").status == 0


@since_0_2
@pytest.mark.parametrize("name", ["plan", "exact"])  # with a roster, and with a proof
def test_a_user_s_library_gives_the_reference(
    command, tracked, own_library, tmp_path, monkeypatch, name
):
    shutil.copy("library.jsonl", own_library)
    assert own_library.read_text().startswith('{"format":"convrptw-library/1"}')
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path}/no_earlier_runs.db")
    assert command("--config-path", name, f"hydra.run.dir={tmp_path}").status == 0
    [run] = tracked()
    assert run.data.tags["reference_in_library"] == "true"
    assert run.data.metrics["reference_objective"] <= objective(name) + 1e-6


@each_release
def test_a_cached_optimum_needs_no_new_proof(home, monkeypatch):
    if not (home / "cache/convrptw").is_dir():
        pytest.skip("this platform's cache folder ignores XDG_CACHE_HOME")
    monkeypatch.setenv("XDG_CACHE_HOME", str(home / "cache"))
    optimum = proven_optimum(convrptw.read("exact/instance.json"), True, 777, time_limit=0)
    assert optimum.objective == objective("exact")
