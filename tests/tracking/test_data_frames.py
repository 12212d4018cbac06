import subprocess
import sys

import pytest

import convrptw

UNPROVEN = ("instance.seed=7", "instance.customers=25", "reference.time_limit=0")


def test_runs_and_their_convergence_come_as_tables_with_settled_gaps(command, tracked, home):
    command(
        "-m", *UNPROVEN, "ts.gamma=7,never", "seed=0,1", "solver.iterations=3", "sweep.name=007"
    )
    command("-m", *UNPROVEN, "instance.name=nope", "sweep.name=failed")
    command(*UNPROVEN, "solver.iterations=500", "output.pictures=false")
    best = tracked()[-1].data.metrics["objective"]

    runs = convrptw.load_runs(sweep="007")
    assert list(runs["ts.gamma"]) == [7, 7, "never", "never"]
    assert list(runs["setting"].unique()) == ["ts.gamma=7", "ts.gamma=never"]
    assert (list(runs["seed"]), set(runs["sweep.name"])) == ([0, 1, 0, 1], {"007"})
    assert runs["consistent"].all() and set(runs["customers"]) == {25}
    assert list(runs["gap"]) == pytest.approx(list(100 * (runs["objective"] / best - 1)))
    assert runs["gap"].min() > 0
    assert len(convrptw.load_runs(folder=home)) == 5
    assert list(convrptw.load_runs("failed")["gap"]) == []

    steps = convrptw.load_convergence(["007"]).groupby("run_id", sort=False)
    for last, final in (("gap", "gap"), ("effort", "effort_to_best"), ("ts.gamma", "ts.gamma")):
        assert list(steps[last].last()) == list(runs[final])
    assert steps["objective"].is_monotonic_decreasing.all() and steps.size().min() > 1
    with pytest.raises(convrptw.InputError, match="there is no sweep 'x'"):
        convrptw.load_runs("x")


def test_importing_the_package_loads_neither_mlflow_nor_pandas():
    program = "import sys, convrptw; convrptw.solve; print({'mlflow', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
