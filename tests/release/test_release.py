"""The current code opens all that the releases stored, and keeps all that they offered.

It is one file so that one test worker runs each release, which takes most of the time.
"""

import ast
import csv
import doctest
import json
import re
import runpy
import shutil
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest
import yaml

import convrptw
from convrptw.config.composition import compose
from convrptw.config.plain_values import flatten
from convrptw.formats.json_files import read_solution
from convrptw.runs.references import proven_optimum
from tests.release.in_the_release import kpis, options, public_api
from tests.release.releases import OPTIMAL_RUNS, RELEASES, TWO_VANS, V0_1, V0_2

each_release = pytest.mark.parametrize("release", RELEASES, ids=str)
since_0_2 = pytest.mark.parametrize("release", RELEASES[RELEASES.index(V0_2) :], ids=str)
PLAN_FILES = ["solution.json", "route_sheets.xlsx", "route_sheets.csv"]
PROMISED = (  # besides the paths that a release's docs and YAML files name
    "convrptw.formats.json_files.write_instance",
    "convrptw.runs.references.proven_optimum",
    "convrptw.solvers.core.heuristic.Heuristic",
)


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


@pytest.fixture
def manual(source):
    pages = (source / "README.md", *sorted(source.glob("docs/**/*.md")))
    return "\n".join(page.read_text(encoding="utf-8") for page in pages)


def blocks(manual, language):
    return re.findall(rf"```{language}\n(.*?)```", manual, re.DOTALL)


@each_release
def test_the_documented_python_examples_run(release, source, manual):
    programs = [block for block in blocks(manual, "python") if "import " in block]
    assert len(programs) == release.python_examples  # the other blocks are edits to kernels
    names = {}
    for program in programs:
        exec(program, names)
    assert convrptw.solve(convrptw.generate("R101"), names["OneEach"]()).vehicles == 10

    for session in blocks(manual, "pycon"):
        example = doctest.DocTestParser().get_doctest(session, {"convrptw": convrptw}, "", None, 0)
        results = doctest.DocTestRunner(verbose=False).run(example)
        assert results.attempted and not results.failed
    for script in source.glob("examples/*.py"):
        runpy.run_path(str(script), run_name="__main__")


@each_release
def test_the_api_keeps_its_names_and_accepts_the_same_calls(offered):
    current = public_api()
    assert {"solve", "Result.save", "Result.objective"} <= offered["api"].keys() <= current.keys()
    for name, old in offered["api"].items():
        new = {parameter["name"]: parameter for parameter in current[name]}
        positional = [parameter["name"] for parameter in old if parameter["is_positional"]]
        still_positional = [key for key in new if new[key]["is_positional"]]
        assert still_positional[: len(positional)] == positional, name
        required = {parameter["name"] for parameter in old if parameter["is_required"]}
        assert {key for key in new if new[key]["is_required"]} <= required, name
        for parameter in old:
            assert parameter["name"] in new, name
            assert parameter["default"] in (None, new[parameter["name"]]["default"]), name


@each_release
def test_every_documented_import_path_resolves(source, manual):
    configs = "\n".join(file.read_text(encoding="utf-8") for file in source.glob("conf/**/*.yaml"))
    paths = set(re.findall(r"\bconvrptw(?:\.\w+)+", f"{manual}\n{configs}"))
    assert "convrptw.solvers.lns.LargeNeighbourhoodSearch" in paths
    for path in (*paths, *PROMISED):
        assert resolve_name(path) is not None


@each_release
def test_the_model_and_the_solver_protocol_keep_their_public_names(source):
    for file in (*source.glob("convrptw/model/*.py"), source / "convrptw/solvers/protocol.py"):
        module = import_module(".".join(file.relative_to(source).with_suffix("").parts))
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
                assert hasattr(module, node.name), f"{module.__name__}.{node.name}"


@each_release
def test_every_command_keeps_its_options_and_their_choices(offered):
    assert "short" in offered["options"]["study"]["--profile"]
    for command, old in offered["options"].items():
        assert command in ("", *convrptw.cli.COMMANDS)
        current = options(command)
        assert old.keys() <= current.keys(), command
        for option, choices in old.items():
            assert set(choices) <= set(current[option]), f"{command} {option}"


@each_release
def test_every_config_file_can_be_chosen_and_keeps_its_keys(source):
    for file in source.glob("conf/**/*.yaml"):
        *folders, name = file.relative_to(source / "conf").with_suffix("").parts
        if folders[:1] == ["experiment"]:  # its choices may lie in subfolders
            folders, name = folders[:1], "/".join([*folders[1:], name])
        overrides = [f"{'/'.join(folders)}={name}"] if folders else []
        if name == "file":
            overrides = ["instance=file", "instance.path=week.xlsx"]
        primary = "tune" if "tune" in (*folders, name) else "config"
        current = flatten(compose(overrides, primary).values)

        text = file.read_text(encoding="utf-8")
        if len(folders) > 1 or "@package" in text:
            continue  # it only gives values to keys that other files declare
        for key in flatten(yaml.safe_load(text)):
            if key.partition(".")[0] not in ("defaults", "hydra"):
                whole = ".".join([*folders, key])
                assert any(f"{one}.".startswith(f"{whole}.") for one in current), (file.name, whole)
