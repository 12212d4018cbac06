import re
from pathlib import Path

import pytest
from optuna.trial import TrialState

from convrptw.config.composition import compose
from convrptw.config.folders import CONF
from convrptw.config.plain_values import without_credentials
from convrptw.formats.json_files import write_instance
from convrptw.tracking.location import locate_store
from convrptw.tracking.store import Store
from convrptw.tuning.definition import read_study
from convrptw.tuning.space import read_space
from convrptw.tuning.trial_storage import TrialStorage

SMALL = ["tune", "instance.name=R101", "instance.customers=10", "tune.workers=1"]
THREE_DRAWS = "tune.test.draws=[201,202,203]"  # the fewest for a clear verdict
SPACE = read_space({"x": {"low": 0, "high": 1}}, {"x": 0.5})


@pytest.fixture
def laborious(home):
    """A study of a user's solver, without proven optima."""
    (home / "conf/solver").mkdir(parents=True)
    (home / "conf/solver/own.yaml").write_text(
        "_target_: tests.own_solvers.Laborious\neffort: 100\ntoil: 50\n"
    )
    return [*SMALL, "solver=own", "reference.time_limit=0", "tune.name=mine", THREE_DRAWS]


def of_kind(runs, kind):
    return [run for run in runs if run.data.tags.get("kind") == kind]


def test_a_study_starts_from_the_paper_and_leaves_a_usable_winner(command, home, tracked):
    argv = [*SMALL, "instance.name=RC1", "tune.name=quick", "tune.trials=5", "ts.or_opt=false"]
    argv.append("tune.test.seeds=[201]")
    done = command(*argv)
    assert done.status == 0
    assert "[5/5] trial 4" in done.err
    [parent], trials = of_kind(tracked(), "study"), of_kind(tracked(), "trial")
    assert trials[0].data.params == {"alpha": "2", "beta": "2", "gamma": "250", "delta": "5"}
    assert [run.data.tags["mlflow.parentRunId"] for run in trials] == [parent.info.run_id] * 5
    assert {run.info.status for run in tracked()} == {"FINISHED"}

    best = min(trials, key=lambda run: run.data.metrics["score"])
    metrics = parent.data.metrics
    assert best is not trials[0]
    assert metrics["score"] == best.data.metrics["score"]
    assert metrics["test/speedup_low"] < metrics["test/speedup"] < metrics["test/speedup_high"]
    assert f"16 unseen instances (16 runs): {metrics['test/speedup']:.2f} times" in done.out
    files = Store(locate_store(home)).client.list_artifacts(parent.info.run_id)
    assert {f.path for f in files} == {"history.png", "importance.png", "slices.png", "quick.yaml"}
    assert f"{metrics['test/n10/start_nv']:.2f} -> {metrics['test/n10/nv']:.2f}" in done.out

    unused = parent.data.tags["unused_operators"].split(",")
    assert ("or_opt" in unused, "relocate" in unused) == (True, False)
    for text in (done.out, (home / "conf/ts/quick.yaml").read_text()):
        assert f"The winner never uses {', '.join(unused)}." in text

    assert "&viewStateShareKey=study-" in done.out.splitlines()[-1]
    is_better = parent.data.tags["verdict"] == "better"
    assert ("use it with: convrptw ts=quick" in done.out) == is_better
    command("ts=quick", "solver.iterations=1")
    used = tracked()[-1].data.params
    assert {name: used[f"solver.{name}"] for name in best.data.params} == best.data.params
    assert "began with another space" in command(*argv, "tune/space=tenures").err

    # A sweep of the test's runs is reported with the same ratio and interval.
    cases = ["instance.name=RC1", "instance.seed=201,202", "seed=201", "ts.or_opt=false"]
    command("-m", *cases, "ts=paper,quick", "solver.effort=4e7", "reference.stop=true")
    ratio, low, high = (metrics[f"test/speedup{end}"] for end in ("", "_low", "_high"))
    assert (
        f"at {ratio:.2f} times the speed of ts=paper, by effort "
        f"(geometric mean of 16 instances; 95% interval {low:.2f} to {high:.2f})"
    ) in Path(command("report").out.strip()).read_text()


def test_the_ablation_measures_what_each_change_is_worth(command, tracked, paced_study):
    done = command(*paced_study, "tune.name=turn")  # the name that a lock once had
    [parent] = of_kind(tracked(), "study")
    assert "use it with: convrptw solver=turn" in done.out
    winner = {key: parent.data.tags[f"winner.{key}"] for key in ("toil", "rest")}
    assert winner["toil"] == "10" and winner["rest"] != "never"
    metrics = parent.data.metrics
    expected = {"alone/toil": 5, "alone/rest": 2, "path/toil": 5, "path/rest": 10, "speedup": 10}
    assert {key: metrics[f"test/{key}"] for key in expected} == pytest.approx(expected)
    assert re.search(r"toil 50 -> 10 +5.00 .*\n *rest never -> \d +2.00 .* 10.00", done.out)


@pytest.mark.parametrize(
    ("keys", "advice"),
    [("time_limit: null", "try tune.measure=seconds"), ("", "give the solver a parameter effort")],
)
def test_the_advice_on_the_measure_suits_the_solver(command, home, keys, advice):
    (home / "conf/solver").mkdir(parents=True)
    (home / "conf/solver/own.yaml").write_text(
        f"_target_: convrptw.solvers.exact.ExactSolver\n{keys}"
    )
    assert advice in command(*SMALL, "solver=own").err


def test_a_killed_study_neither_loses_nor_repeats_a_trial(
    command, home, tracked, laborious, kill_at_the_gate
):
    argv = [*laborious, "+tune.space.toil={low:1.0,high:60}", "tune.trials=5", "tune.score=area"]
    kill_at_the_gate(*argv, "tune.workers=2", workers=2)
    storage = TrialStorage("mine", SPACE, None, home / "mlruns/studies")
    cut_short = [trial.params for trial in storage.trials(TrialState.RUNNING)]
    [first] = of_kind(tracked(), "trial")

    done = command(*argv)
    assert "1 of 5 trials are done" in done.err
    settings = [trial.params for trial in storage.finished()]
    assert settings[:3] == [{"toil": 50}, *cut_short]
    assert len({setting["toil"] for setting in settings}) == 5
    assert not storage.trials(TrialState.RUNNING, TrialState.WAITING)
    trials = of_kind(tracked(), "trial")
    assert (len(trials), trials[0].info.run_id) == (5, first.info.run_id)
    [parent] = of_kind(tracked(), "study")
    assert (parent.info.status, parent.data.tags["verdict"]) == ("FINISHED", "better")
    least = min(setting["toil"] for setting in settings)
    assert f"toil: {least}" in command("solver=mine", "--cfg", "job").out


def test_a_study_without_a_better_setting_says_so(command, home, tracked, laborious):
    argv = [*laborious, "+tune.space.toil={choices:[50,13,90]}", "tune.trials=10"]
    done = command(*argv, "tune.storage=sqlite:///studies.db?timeout=31337")
    assert (done.status, "No trial beat the starting setting." in done.out) == (0, True)
    assert "No setting is left" in done.err
    assert len(of_kind(tracked(), "trial")) == 3
    for run in of_kind(tracked(), "trial"):
        assert ("unlucky" in run.data.tags.get("error", "")) == (run.data.params["toil"] == "13")
    # What might be a credential is kept nowhere.
    files = [file for file in home.rglob("*") if file.is_file()]
    assert not [file for file in files if b"timeout=31337" in file.read_bytes()]


@pytest.mark.parametrize("url", [None, "sqlite:///shared.db"])
def test_commands_share_a_budget_and_never_draw_alike(home, url):
    storages = [TrialStorage("shared", SPACE, url, home) for _ in range(2)]
    for storage in storages:
        storage.declare({})
    *asked, beyond = (storages[turn % 2].ask(seed=0, budget=4) for turn in range(5))
    assert beyond is None
    assert asked[0][1] == {"x": 0.5}
    assert len({setting["x"] for _, setting in asked}) == 4
    storages[0].recover()
    assert len(storages[1].trials(TrialState.RUNNING)) == 4


def test_a_rule_that_the_solver_refuses_ends_the_study_with_its_name(command, tracked):
    done = command(*SMALL, "instance.pattern_share=1")
    assert done.status == 1
    assert done.err.splitlines()[-1].startswith("error: solver=ts cannot honour the patterns of")
    assert [run.info.status for run in tracked()] == ["FAILED"]


def test_the_time_limit_ends_a_study(command, tracked):
    done = command(*SMALL, "tune.time_limit=0")
    assert (done.status, "time ran out before the first trial" in done.err) == (1, True)
    assert [run.info.status for run in tracked()] == ["FAILED"]


def test_files_can_be_the_instances(home, tiny):
    write_instance(tiny, home / "a.json")
    write_instance(read_study(compose(SMALL[1:], "tune")).test[0].instance, home / "b.json")
    lists = ["tune.train.instances=[a*.json]", "tune.test.instances=[b.json]"]
    study = read_study(compose(["instance=file", *lists], "tune"))
    assert ([case.instance.name for case in study.train], len(study.test)) == (["tiny"], 3)


@pytest.mark.parametrize("file", sorted(CONF.glob("tune/space/*.yaml")), ids=lambda f: f.stem)
def test_each_shipped_space_holds_its_solver_s_defaults(file):
    is_solver = (CONF / "solver" / file.name).exists()
    choice = f"solver={file.stem}" if is_solver else f"tune/space={file.stem}"
    study = read_study(compose([*SMALL[1:], choice], "tune"))
    assert study.space.start.keys() == study.config.values["tune"]["space"].keys()


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ("tune.trails=3", "did you mean tune.trials?"),
        ("tune.name=../x", "also names a config file"),
        ("tune.penalty=true", "tune.penalty must be a number, 1 or more; got True"),
        ("tune.test.seeds=[-1]", "tune.test.seeds must be a list of whole numbers from 0; got -1"),
        ("~tune.train.seeds", "missing or unknown key: tune.train.seeds"),
        ("tune.storage=me:secret", "tune.storage must be a URL"),
        ("seed=-1", "seed must be a whole number"),
        ("tune.name=paper", "has its own ts=paper"),
        ("tune.name=notes", "would replace conf/ts/notes.yaml"),
        ("tune.test.draws=[101]", "is in both tune.train and tune.test"),
        ("tune.test.seeds=[101]", "must be unseen"),
        ("tune.train.customers=20", "tune.train.customers must be a list"),
        ("tune.test.customers=[101]", "customers of R101 must be a whole number from 1 to 100"),
        ("tune.space.alpha.low=3", "must include the starting value"),
        ("tune.space.alpha.low=0", "tune.space.alpha: `low >= 1`"),
        ("+tune.space.alfa={low:1,high:3}", "the solver's parameters are"),
        ("solver.time_limit=1", "only solver.effort may limit a run"),
        ("reference.objective=5", "a given reference belongs to one instance"),
        ("solver=milp", "try tune.measure=seconds"),
        ("solver=milp tune.measure=seconds", "there is nothing to tune"),
        ("tune.storage=absent://me:secret@localhost/db", "the study in absent://localhost/db"),
    ],
)
def test_a_mistake_gets_one_line(command, home, argv, message):
    (home / "conf/ts").mkdir(parents=True)
    (home / "conf/ts/notes.yaml").write_text("alpha: 1\n")
    done = command(*SMALL, *argv.split())
    [line] = done.err.splitlines()
    assert (done.status, "secret" in line) == (1, False)
    assert message in line


def test_credentials_are_dropped_from_urls_in_any_text():
    text = "no 'pg://me:p/a@ss@localhost/db?password=x' or sqlite:///a@b/c.db"
    assert without_credentials(text) == "no 'pg://localhost/db' or sqlite:///a@b/c.db"
