"""All runs of a sweep on one problem end up with one reference, in the store too."""

import pytest

import convrptw
from convrptw.runs import optima

UNPROVEN = ["instance.seed=7", "instance.customers=30", "reference.time_limit=0"]
AGAINST_THE_REFERENCE = ("gap", "reference", "effort_to_reference", "iterations_to_reference")


@pytest.fixture
def sweep(home, tmp_path, monkeypatch):
    """The command of a sweep into a store of its own."""
    (home / "conf/solver").mkdir(parents=True)
    (home / "conf/solver/own.yaml").write_text(
        "_target_: tests.own_solvers.TabuSearchBehindAGate\niterations: 0\n"
    )

    def argv(store, iterations):
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path / store}/mlflow.db")
        instances = "instance.name=R110,RC103"
        return ["-m", "solver=own", *UNPROVEN, instances, f"solver.iterations={iterations}"]

    return argv


def gaps(tracked):
    return {
        (run.data.tags["instance"], run.data.params["solver.iterations"]): {
            key: value
            for key, value in (run.data.metrics | run.data.tags).items()
            if key.startswith(AGAINST_THE_REFERENCE)
        }
        for run in tracked()
        if run.info.status == "FINISHED"
    }


def test_the_gaps_do_not_depend_on_how_the_sweep_ran(command, tracked, sweep, kill_at_the_gate):
    done = command(*sweep("forwards", "0,3,300"))
    expected = gaps(tracked)
    assert "Gaps are against the best run seen on 2 problems" in done.out
    assert [found["gap"] > 0 for found in expected.values()] == [True, True, False] * 2
    assert {found["reference_source"] for found in expected.values()} == {"run"}
    rows = [line.split()[0] for line in done.out.splitlines() if line.startswith("solver.iter")]
    assert rows[:3] == [f"solver.iterations={count}" for count in (300, 3, 0)]

    command(*sweep("backwards", "300,3,0"), "hydra/launcher=joblib", "hydra.launcher.n_jobs=2")
    assert gaps(tracked) == expected

    # The first command settles a reference that the longer runs then beat with a smaller fleet.
    command(*sweep("resumed", "0,3"), "sweep.name=one")
    before = gaps(tracked)
    assert any(before[job].keys() - expected[job].keys() >= {"gap_tt"} for job in before)
    resume = [*sweep("resumed", "0,3,300"), "sweep.name=one", "sweep.resume=true"]
    kill_at_the_gate(*resume, workers=1)
    command(*resume)
    assert gaps(tracked) == expected
    assert len(tracked("convrptw settings")) == 3


def test_a_job_never_stops_at_another_job_s_plan(command, tracked, sweep):
    done = command(*sweep("store", "3,300"), "reference.stop=true")
    assert "reference.stop has no effect, as R110-n30-s7 has no reference yet" in done.err
    assert [run.data.metrics["iterations"] for run in tracked()] == [3, 300] * 2


def test_the_lns_supplies_a_reference_once(command, tracked, tmp_path, monkeypatch):
    monkeypatch.setattr(optima, "user_cache_path", lambda _: tmp_path / "cache")
    argv = [*UNPROVEN, "reference.lns_effort=2e5", "solver.iterations=0", "output.pictures=false"]
    first, second = command(*argv), command(*argv)
    assert "to the LNS's reference plan" in first.out
    assert ["the LNS searches" in done.err for done in (first, second)] == [True, False]
    instance = convrptw.generate("R101", customers=30, seed=7)
    plan = convrptw.solve(instance, "lns", effort=200_000, seed=optima.LNS_SEED)
    for run in tracked():
        assert run.data.metrics["reference_objective"] == plan.objective
        assert (run.data.tags["reference"], run.data.tags["reference_source"]) == (
            "best_known",
            "lns",
        )


def test_the_settings_stay_out_of_searches_for_runs(command, tracked):
    command("-m", "instance.name=C101,R101", "ts.gamma=7,250", "solver.iterations=20")
    runs, settings = tracked(), tracked("convrptw settings")
    assert (len(runs), len(settings)) == (4, 2)
    for part in ("metrics", "params", "tags"):
        ours, theirs = (
            {key for run in each for key in getattr(run.data, part)} for each in (runs, settings)
        )
        assert not [key for key in ours & theirs if not key.startswith("mlflow.")]
    [setting] = [run for run in settings if run.info.run_name == "gamma=7"]
    travel = [run.data.metrics["tt"] for run in runs if run.data.params["ts.gamma"] == "7"]
    assert setting.data.metrics["mean_tt"] == sum(travel) / 2
    assert "by_effort/extra_travel_pct" in setting.data.metrics

    again = command(
        "-m",
        "instance.name=C101,R101",
        "ts.gamma=7,250",
        "solver.iterations=20",
        "sweep.resume=true",
    )
    assert "0 to run" in again.err
    assert [run.info.run_id for run in tracked("convrptw settings")] == [
        run.info.run_id for run in settings
    ]


def test_the_lns_s_plan_stays_the_target_after_a_better_run(command, tracked):
    argv = [*UNPROVEN, "output.pictures=false", "output.sheets=false"]
    command(*argv, "solver.iterations=500")
    command(*argv, "solver.iterations=0", "reference.lns_effort=1", "reference.stop=true")
    earlier, racing = (run.data for run in tracked())
    assert racing.tags["reference_source"] == "lns"
    assert racing.metrics["reference_objective"] > earlier.metrics["objective"]
