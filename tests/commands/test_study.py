from pathlib import Path

import pytest

from convrptw.studies.paper_study import OPTIMA
from convrptw.studies.profiles import PROFILES
from tests.commands.test_report import read_table


def run_only(monkeypatch, profile, *parts):
    """Cut a study down to these parts, each on one instance of a class."""
    files = {f"study_{profile}/{part}": 1 for part in parts}
    monkeypatch.setitem(PROFILES, profile, PROFILES[profile]._replace(parts=files))


def test_the_study_reports_tracked_runs_and_resumes(command, tracked):
    study = ("study", "--instances", "r101", "--backend", "highs", "hydra/launcher=basic")
    first = command(*study)
    assert first.status == 0
    runs = {run.info.run_id: run for run in tracked()}

    done = command(*study)
    done.out = done.out.splitlines()[-1]
    assert len(tracked()) == len(runs) == 2 * (5 * 2 + 2 * 3 + 1)
    assert {row["run id"] for row in read_table(done, "runs")} == runs.keys()

    def travel(model):
        wanted = {"instance.customers": "20", "consistent": model, "sweep.name": OPTIMA}.items()
        chosen = [run for run in runs.values() if wanted <= run.data.params.items()]
        return sum(run.data.metrics["tt"] for run in chosen) / len(chosen)

    [effect] = (row for row in read_table(done, "consistency20") if row["measure"] == "tt")
    assert float(effect["difference"]) == pytest.approx(travel("true") - travel("false"))
    ours = [row for row in read_table(done, "table4") if row["source"] == "here"]
    solvers = ["milp (1 highs)", *["ts=literal"] * 3, *["ts=paper"] * 3]
    assert [row["solver"] for row in ours] == solvers
    assert [float(row["limit"]) for row in ours] == [5, *[0.05, 0.5, 5] * 2]
    assert "ts=paper in 2 of 2 runs" in Path(done.out).read_text()
    large = [row for key in ("table5", "table6") for row in read_table(done, key)]
    assert [row["instances"] for row in large if row["source"] == "here"] == ["1"] * 7


def test_the_cost_profile_reports_tracked_runs(command, tracked, monkeypatch):
    run_only(monkeypatch, "cost", "exact", "check_n20")
    done = command("study", "--profile", "cost", "--instances", "R101", "hydra/launcher=basic")
    assert done.status == 0
    done.out = done.out.splitlines()[-1]
    runs = tracked()
    assert len(runs) == len(read_table(done, "runs")) == 6
    _, large = read_table(done, "cost_by_customers")
    consistent, baseline = (run.data.metrics["tt"] for run in runs[2:4])
    assert (large["customers"], large["values"]) == ("20", "proven")
    assert large["extra travel on all, %"] == f"'{100 * (consistent / baseline - 1):+.1f}"
    assert [row["against"] for row in read_table(done, "error_of_costs")] == ["the optima"]


def test_the_drivers_profile_reports_tracked_runs(command, monkeypatch):
    run_only(monkeypatch, "drivers", "n20")
    done = command("study", "--profile=drivers", "--instances=RC105", "hydra/launcher=basic")
    done.out = done.out.splitlines()[-1]
    fleets = {row["limit"]: row["vehicles"] for row in read_table(done, "cost_by_drivers")}
    assert fleets == {"1": "4", "2": "3", "3": "3", "none": "3"}


def test_the_resilience_profile_reports_tracked_runs(command, tracked, monkeypatch):
    run_only(monkeypatch, "resilience", "exact")
    done = command("study", "--profile=resilience", "--instances=R105", "hydra/launcher=basic")
    done.out = done.out.splitlines()[-1]
    consistent, baseline = (run.data.metrics["resilience"] for run in tracked())
    [row] = read_table(done, "resilience_by_model")
    assert row["orders covered, points"] == f"'{100 * (consistent - baseline):+.1f}"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("--instances", "C1,X9"), "'X9' is not one of"), (("ts.alpha=3",), "not ts.alpha")],
)
def test_a_mistake_runs_nothing(command, home, arguments, message):
    done = command("study", *arguments)
    assert done.status == 1
    assert message in done.err
    assert list(home.iterdir()) == []
