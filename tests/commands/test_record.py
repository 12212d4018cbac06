import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

from convrptw.commands import record
from convrptw.formats.reference_library import read_library, write_library

QUIET = ("output.pictures=false", "output.sheets=false", "reference.time_limit=0")
OWN_PROBLEM = (*QUIET, "vehicle_cost=4321")  # which is in no library and no cache


def artifact(run, name):
    return Path("mlruns/artifacts", run.info.run_id, "artifacts", name)


def test_recorded_plans_outlive_the_store(command, tracked, own_solver, own_library, monkeypatch):
    poor, good = (*OWN_PROBLEM, own_solver("ClaimsAProof")), (*OWN_PROBLEM, "solver.iterations=0")
    command(*poor)
    assert "R101-n10-s0, vehicle cost 4321: 10 vehicles" in command("record").out
    (first,) = read_library(own_library)
    assert not first.proven

    shutil.rmtree("mlruns/artifacts")  # a plan that would not count is never fetched
    done = command(*good)
    assert "to the best known plan" in done.out and "keep it with: convrptw record" in done.out
    tags = tracked()[-1].data.tags
    assert (tags["reference_in_library"], tags["beats_library"]) == ("true", "true")
    done = command("-m", *good)
    assert "gap 0% to the best earlier run, beats the library" in done.out
    assert tracked()[-1].data.tags["reference_in_library"] == "false"
    done = command("record")
    assert "(was 10 vehicles" in done.out and "0 new and 1 improved" in done.out
    assert done.err == ""
    (second,) = read_library(own_library)

    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///another/store.db")
    Path("conf/solver/own.yaml").write_text("_target_: tests.own_solvers.DriverEach\n")
    command(*poor)
    assert tracked()[0].data.metrics["reference_objective"] == second.objective < first.objective
    assert command("record").out == "From 1 run: nothing new\n"
    with (Path(command("report").out.strip()).parent / "tables/runs.csv").open() as file:
        assert float(next(csv.DictReader(file))["gap"]) == tracked()[0].data.metrics["gap"]


def test_a_plan_that_fails_the_check_gives_way_to_the_next(command, tracked, own_library):
    command("-m", *OWN_PROBLEM, "solver.iterations=0", "seed=range(4)")
    incomplete, other_data, lost, sound = tracked()
    plan = json.loads(artifact(incomplete, "solution.json").read_text())
    plan["drivers"].pop()
    artifact(incomplete, "solution.json").write_text(json.dumps(plan))
    instance = artifact(other_data, "instance.json")
    instance.write_text(instance.read_text().replace('"capacity": 100', '"capacity": 900'))
    artifact(lost, "solution.json").unlink()

    done = command("record")
    assert [line.split()[2] for line in done.err.splitlines()] == [
        run.info.run_id for run in (incomplete, other_data, lost)
    ]
    assert "is not served" in done.err and "not the instance that it solved" in done.err
    assert [entry.objective for entry in read_library(own_library)] == [
        sound.data.metrics["objective"]
    ]

    own_library.write_text(damaged := own_library.read_text() + "{\n")
    done = command("record")
    assert done.status == 1 and "line 3: the entry is damaged" in done.err
    assert own_library.read_text() == damaged


def test_the_shipped_library_takes_only_benchmarks(command, own_library, tmp_path, monkeypatch):
    proven = next(entry for entry in read_library(record.SHIPPED) if entry.name == "R101-n10-s0")
    monkeypatch.setattr(record, "SHIPPED", tmp_path / "shipped.jsonl")
    monkeypatch.setattr(record, "SHIPPED_SIZES", (10,))
    write_library(record.SHIPPED, [replace(proven, proven=False)])
    command("-m", *QUIET, "solver=exact", "consistent=false", "instance.seed=0,1")
    assert "proven (was unproven)" in command("record", "--shipped").out
    assert [(entry.objective, entry.proven) for entry in read_library(record.SHIPPED)] == [
        (proven.objective, True)
    ]
    assert not own_library.exists()

    monkeypatch.setattr(record, "CHECKOUT", None)
    assert "--shipped needs a clone" in command("record", "--shipped").err
