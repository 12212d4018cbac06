"""The current code opens all that release 0.1.0 stored, and runs what its docs show."""

import ast
import csv
import json
import re
import shutil
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

import convrptw
from convrptw.formats.json_files import read_solution
from convrptw.model.kpis import summary_kpis
from convrptw.runs.references import proven_optimum
from tests.release.commands import RUNS, STUDIES, SWEEPS

PROMISED = (  # besides the paths that the release's docs and YAML files name
    "convrptw.formats.json_files.write_instance",
    "convrptw.runs.references.proven_optimum",
    "convrptw.solvers.core.heuristic.Heuristic",
)


def objective(folder):
    return json.loads(Path(folder, "solution.json").read_text())["objective"]


def pages(release):
    return [page.read_text() for page in (release / "README.md", *release.glob("docs/*.md"))]


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_resumes_without_running_anything_twice(command, name):
    argv, jobs = SWEEPS[name]
    done = command(*argv, f"sweep.name={name}", "sweep.resume=true")
    assert done.status == 0
    assert f"0 to run, {jobs} skipped" in done.err


@pytest.mark.parametrize("name", ["generated", "from_file"])
def test_a_sweep_is_found_by_its_plan(command, name):
    assert f"Sweep {name!r}: 0 to run" in command(*SWEEPS[name][0], "sweep.resume=true").err


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_goes_on_from_its_trials(command, tracked, name):
    before = {run.info.run_id for run in tracked()}
    done = command(*STUDIES[name], "tune.trials=3")
    assert done.status == 0, done.err
    assert "2 of 3 trials are done" in done.err
    [new] = [run.data.tags for run in tracked() if run.info.run_id not in before]
    assert (new["kind"], new["trial"]) == ("trial", "2")


def test_a_study_s_winner_is_still_a_config(command, home):
    winners = [f"{file.parent.name}={file.stem}" for file in home.glob("conf/*/*.yaml")]
    assert len(winners) == len(STUDIES)
    for winner in winners:
        assert command(winner, "solver.iterations=5", "output.pictures=false").status == 0


@pytest.mark.parametrize("moved", [False, True])
def test_the_store_is_reported_and_drawn(command, tracked, home, tmp_path, monkeypatch, moved):
    runs = [run for run in tracked() if run.data.tags.get("sweep") == "generated"]
    if moved:
        shutil.copytree(home / "mlruns", tmp_path / "mlruns")
        monkeypatch.chdir(tmp_path)
    done = command("report", "--sweep", "generated", "--within", "1", "--out", "report")
    assert (done.status, done.err) == (0, "")
    with Path("report/tables/runs.csv").open(newline="") as file:
        reported = {row["run id"]: float(row["objective"]) for row in csv.DictReader(file)}
    assert reported == {run.info.run_id: run.data.metrics["objective"] for run in runs}

    run_id = runs[moved].info.run_id
    assert command("draw", run_id).status == 0
    assert Path("mlruns/artifacts", run_id, "artifacts/map.svg").is_file()


@pytest.mark.parametrize("folder", RUNS)
def test_a_run_repeats_from_its_config(command, tracked, tmp_path, folder):
    first = tracked()[list(RUNS).index(folder)]
    done = command("--config-path", folder, f"hydra.run.dir={tmp_path}")
    assert done.status == 0, done.err
    assert tracked()[-1].data.tags["fingerprint"] == first.data.tags["fingerprint"]
    if folder != "plan":  # the others reach the optimum, however a search may change
        assert objective(tmp_path) == objective(folder)


@pytest.mark.parametrize("instance", ["week.xlsx", "plan/instance.json"])
@pytest.mark.parametrize("plan", ["solution.json", "route_sheets.xlsx", "route_sheets.csv"])
def test_a_saved_plan_is_valid_at_the_same_cost(command, instance, plan):
    done = command("check", instance, f"plan/{plan}")
    assert done.status == 0
    assert f"{objective('plan'):.4f}" in done.out


@pytest.mark.parametrize("folder", RUNS)
def test_a_saved_plan_keeps_its_kpis(tracked, folder):
    logged = tracked()[list(RUNS).index(folder)].data.metrics
    instance = convrptw.read(f"{folder}/instance.json")
    kpis = summary_kpis(instance, read_solution(instance, f"{folder}/solution.json"))
    old = [key for key in kpis if not key.startswith(("longest_day", "week_"))]
    assert [kpis[key] for key in old] == [logged[key] for key in old]


def test_a_cached_optimum_needs_no_new_proof(home, monkeypatch):
    if not (home / "cache/convrptw").is_dir():
        pytest.skip("this platform's cache folder ignores XDG_CACHE_HOME")
    monkeypatch.setenv("XDG_CACHE_HOME", str(home / "cache"))
    optimum = proven_optimum(convrptw.read("exact/instance.json"), True, 777, time_limit=0)
    assert optimum.objective == objective("exact")


def test_the_documented_python_examples_run(release, home):
    blocks = re.findall(r"```python\n(.*?)```", "\n".join(pages(release)), re.DOTALL)
    programs = [block for block in blocks if "import " in block]  # the others are edits to kernels
    assert len(programs) == 5
    names = {}
    for program in programs:
        exec(program, names)
    assert convrptw.solve(convrptw.generate("R101"), names["OneEach"]()).vehicles == 10


def test_every_documented_import_path_resolves(release):
    texts = [*pages(release), *(file.read_text() for file in release.glob("conf/**/*.yaml"))]
    paths = set(re.findall(r"\bconvrptw(?:\.\w+)+", "\n".join(texts)))
    assert "convrptw.solvers.lns.LargeNeighbourhoodSearch" in paths
    for path in (*paths, *PROMISED):
        assert resolve_name(path) is not None


def test_the_model_and_the_solver_protocol_keep_their_public_names(release):
    for file in (*release.glob("convrptw/model/*.py"), release / "convrptw/solvers/protocol.py"):
        module = import_module(".".join(file.relative_to(release).with_suffix("").parts))
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
                assert hasattr(module, node.name), f"{module.__name__}.{node.name}"
