import json
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from convrptw.config.instance_sets import expand
from convrptw.formats.generator import solomon_names
from convrptw.formats.json_files import write_instance
from convrptw.tracking import liveness
from convrptw.tracking.location import locate_store
from convrptw.tracking.store import Batch, Store
from convrptw.tracking.sweep_plans import read_plans


@pytest.fixture
def store(home):
    return Store(locate_store(home))


def plans(store):
    return read_plans(store, store.experiment_id("convrptw"))


def test_sets_expand_to_each_instance_once():
    assert expand(["all"]) == solomon_names()
    assert expand(["R101", "r1", "R1_2_1"]) == [*(f"R1{i:02}" for i in range(1, 13)), "R1_2_1"]


def test_a_set_needs_a_multirun(command):
    assert "instance.name=all stands for 56 instances; add -m" in command("instance.name=all").err


def test_a_pattern_stands_for_its_files(command, home, tiny, tracked, own_solver):
    names = ["w2.json", "w10, it's ${x}.json"]
    for name in (*names, "~$w2.json"):
        write_instance(replace(tiny, name=name), home / "data" / name)
    argv = [own_solver("DriverEach"), "instance=file"]
    assert command("-m", *argv, "instance.path=data/*.json").status == 0
    assert [run.data.params["instance.path"] for run in tracked()] == [
        f"data/{name}" for name in names
    ]
    assert "stands for 2 instances; add -m" in command(*argv, "instance.path=data/w[0-9]*").err
    assert "no file matches data/*.csv" in command("-m", *argv, "instance.path=data/*.csv").err


@pytest.mark.parametrize(
    "declaration", ["  sweeper: {params: {instance.name: C2}}", "instance: {name: C2}"]
)
def test_an_experiment_file_sweeps_a_set(command, home, tracked, own_solver, store, declaration):
    solver = own_solver("DriverEach")
    (home / "conf/experiment").mkdir()
    (home / "conf/experiment/mine.yaml").write_text(
        f"# @package _global_\nhydra:\n  mode: MULTIRUN\n{declaration}\n"
    )
    done = command("experiment=mine", solver, "instance.customers=3")
    [plan] = plans(store)
    assert f"Sweep {plan.name}: 8 finished" in done.out
    assert [job.instance for job in plan.jobs] == [f"C20{i}-n3-s0" for i in range(1, 9)]
    tags = [(run.data.tags["sweep"], run.data.tags["job_key"]) for run in tracked()]
    assert tags == [(plan.name, job.key) for job in plan.jobs]


def test_the_summary_averages_over_instances_and_seeds(command, tracked):
    argv = ["instance.name=C101,R101", "consistent=true,false", "solver.iterations=20"]
    rows = [line.split() for line in command("-m", *argv).out.splitlines()]
    runs = [run for run in tracked() if run.data.params["consistent"] == "false"]
    travel = sum(run.data.metrics["tt"] for run in runs) / 2
    [row] = [row for row in rows if row[:2] == ["consistent=false", "2/2"]]
    assert row[3] == f"{travel:,.1f}"


def test_a_key_that_some_jobs_ignore_gets_a_warning_if_it_varies(command, tracked, own_solver):
    own_solver("DriverEach")
    done = command("-m", "solver=ts,own", "ts=paper,tuned", "ts.gamma=9", "target=1e9")
    [warning] = [line for line in done.err.splitlines() if line.startswith("warning")]
    assert "ts=paper,tuned has no effect on solver=own (2 of 4 jobs)" in warning
    assert [run.data.params.get("ts") for run in tracked()] == ["paper", "tuned", None, None]
    assert [run.info.run_name for run in tracked()] == [
        f"R101-n10-s0 {solver} seed 0 ts={file}"
        for solver in ("ts", "own")
        for file in ("paper", "tuned")
    ]
    rows = [line.split() for line in done.out.splitlines() if line.startswith("solver=")]
    assert sorted(row[:2] for row in rows) == [
        ["solver=own", "2/2"],
        ["solver=ts", "ts=paper"],
        ["solver=ts", "ts=tuned"],
    ]


def test_the_summary_spells_out_a_dict_and_a_bad_value_costs_only_its_job(command, tracked):
    done = command("-m", "ts={alpha:0.5},{or_opt:false}", "solver.effort=4e3")
    rows = [line.split()[:2] for line in done.out.splitlines() if line.startswith("ts.")]
    assert rows == [["ts.alpha=0.5", "0/1"], ["ts.or_opt=false", "1/1"]]
    assert tracked()[1].data.params["solver.effort"] == "4000"


def test_names_tell_apart_the_runs_of_a_sweep_of_several_commands(command, tracked, own_solver):
    argv = ["-m", own_solver("DriverEach"), "sweep.name=one", "reference.time_limit=0"]
    command(*argv, "seed=0,1", "vehicle_cost=777")
    command(*argv, "sweep.resume=true")
    assert [run.info.run_name.removeprefix("R101-n10-s0 own ") for run in tracked()] == [
        "seed 0",
        "seed 1",
        "seed 0 vehicle_cost=100000",
    ]


def test_every_failure_is_recorded_and_listed(command, home, tracked, own_solver):
    argv = [own_solver("Temperamental"), "instance.name=R101,NOPE", "seed=1,2,0"]
    done = command("-m", *argv, "hydra.sweep.dir=out")
    assert done.status == 1
    causes = ["SystemExit: 3", "RuntimeError: holds a lock", None, *["unknown instance"] * 3]
    for number, (run, cause) in enumerate(zip(tracked(), causes, strict=True)):
        assert run.info.status == ("FAILED" if cause else "FINISHED")
        if cause:
            assert cause in run.data.tags["error"]
            [line] = [line for line in done.err.splitlines() if line.startswith(f"  #{number} ")]
            assert cause in line
    assert "#1 instance.name=R101 seed=2: failed: RuntimeError: holds a lock" in done.out
    assert "raise error" in (home / "out/1/traceback.txt").read_text()


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ("ts.alfa=1,2", "did you mean ts.alpha?"),
        ("solver=ts,simplex", "there is no config solver/simplex"),
        ("seed=range(0)", "has no values"),
        ("seed=interval(0,1)", "a list of values or a range()"),
        ("sweep.name=a,b", "the same for all jobs"),
        ("solver.effort=0.5,-1", "effort must be a whole number, 0 or more; got 0.5"),
        ("sweep.resume=maybe", "sweep.resume must be true or false"),
    ],
)
def test_a_mistake_stops_the_sweep_before_it_starts(command, home, argv, message):
    done = command("-m", argv)
    assert done.status == 1
    assert message in done.err.splitlines()[-1]
    assert list(home.iterdir()) == []


def test_resuming_skips_only_what_would_give_the_same_result(
    command, home, tiny, tracked, own_solver, store
):
    argv = ["-m", own_solver("DriverEach"), "instance=file", "instance.path=week.json"]
    argv += ["hydra.sweep.dir=out", "sweep.resume=true"]
    write_instance(tiny, home / "week.json")
    command(*argv, "seed=0,1")
    done = command(*argv, "seed=0,1,2", "output.sheets=false")
    assert "1 to run, 2 skipped" in done.err
    assert "3 finished" in done.out
    for seed in range(3):
        assert f"\nseed: {seed}\n" in (home / f"out/{seed}/config.yaml").read_text()
    assert "0 to run, 3 skipped" in command(*argv, "seed=0,1,2").err
    assert len({run.data.tags["sweep"] for run in tracked()}) == 1
    assert [job.seed for job in plans(store)[0].jobs] == [0, 1, 2]

    assert "1 to run" in command(*argv, "vehicle_cost=5").err
    write_instance(replace(tiny, capacity=11.0), home / "week.json")
    assert "1 to run" in command(*argv).err


def test_a_job_s_key_does_not_depend_on_the_jobs_around_it(command, own_solver):
    argv = ["-m", own_solver("DriverEach"), "sweep.resume=true", "reference.time_limit=0"]
    command(*argv, "seed=1,2", "ts=paper,tuned", "hydra.sweeper.max_batch_size=3")
    assert "0 to run, 2 skipped" in command(*argv, "ts=tuned,paper", "seed=2").err
    assert "1 to run, 1 skipped" in command(*argv, "ts.alpha=9,2", "seed=${hydra:job.num}").err


def test_a_sweep_s_name_is_only_text(command, tracked, own_solver, store):
    argv = ["-m", own_solver("DriverEach"), "sweep.resume=true"]
    names = ['it\'s "5%" [/b] ../é', 'it\'s "5%" [/b] ../e']
    for name in names:
        assert f"Sweep {name}: 1 finished" in command(*argv, f"sweep.name={name}").out
    assert "0 to run" in command(*argv, f"sweep.name={names[0]}").err
    assert [run.data.tags["sweep"] for run in tracked()] == names
    assert [plan.name for plan in plans(store)] == names


def test_ctrl_c_ends_the_sweep_with_its_summary(command, tracked, own_solver, store):
    done = command("-m", own_solver("InterruptedTabuSearch"), "seed=0,1,2")
    assert done.status == 130
    assert "1 cut short, 2 not run" in done.out
    assert (len(tracked()), len(plans(store)[0].jobs)) == (1, 3)


def test_the_next_command_ends_only_the_runs_that_died(command, own_solver, store):
    here = json.loads(liveness.heartbeat_tags()["process"])
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass

    def start(silence=0, **changes):
        tags = {"process": json.dumps(here | changes), "heartbeat": time.time() - silence}
        return store.start_run("other", Batch(tags=tags))

    long = liveness.SILENCE_SECONDS + 1
    dead = [start(pid=ended.pid), start(started=-9), start(long, machine="far")]
    alive = [start(long), start(machine="far"), store.start_run("other", Batch())]
    command(own_solver("DriverEach"))
    assert [store.run(run).state for run in dead + alive] == ["killed"] * 3 + ["running"] * 3


def test_a_run_keeps_its_heartbeat_fresh(store, monkeypatch):
    monkeypatch.setattr(liveness, "HEARTBEAT_SECONDS", 0.01)
    run_id = store.start_run("other", Batch(tags={"heartbeat": 0}))
    stop = liveness.start_heartbeat(store, run_id)
    for _ in range(600):
        if beat := int(store.client.get_run(run_id).data.tags["heartbeat"]):
            break
        time.sleep(0.05)
    stop()
    assert beat > 0
