from dataclasses import replace

import pytest

from convrptw.formats.json_files import write_instance

QUIET = ("output.pictures=false", "output.sheets=false")


@pytest.mark.parametrize(
    "argv",
    [
        ("ts=tuned", "ts.gamma=9", "solver.iterations=30", "+n=12", "instance.customers=${n}"),
        ("solver=lns", "solver.effort=50000", "seed=3", "consistent=false"),
    ],
)
def test_a_repeat_has_the_same_name_params_and_plan(command, tracked, argv):
    command(*QUIET, *argv)
    done = command("repeat", tracked()[0].info.run_id)
    first, second = tracked()
    assert (done.status, "The result is the same" in done.out) == (0, True)
    assert second.info.run_name == first.info.run_name
    assert second.data.params == {key: one for key, one in first.data.params.items() if key != "n"}
    assert second.data.tags["repeats"] == first.info.run_id


def test_a_changed_file_is_replaced_by_the_stored_instance(command, tracked, tiny, own_solver):
    write_instance(tiny, "week.json")
    command(*QUIET, own_solver("DriverEach"), "instance=file", "instance.path=week.json")
    write_instance(replace(tiny, capacity=11.0), "week.json")
    done = command("repeat")
    assert "has changed, so its copy in the store is solved" in done.err
    assert "The result is the same" in done.out
    assert [run.data.tags["fingerprint"] for run in tracked()] == [tiny.fingerprint] * 2
    assert [run.data.tags["solver"] for run in tracked()] == ["own"] * 2


def test_another_result_is_told_with_its_likely_cause(command, home):
    argv = (*QUIET, "instance.customers=20", "reference.time_limit=0")
    command(*argv, "solver.iterations=0", "hydra.run.dir=plan")
    command(*argv, "solver.iterations=0", "start=plan/solution.json")
    repeated = sorted(home.glob("mlruns/artifacts/*/artifacts/changes.csv"))[0].parts[-3]
    command(*argv, "solver.iterations=300", "hydra.run.dir=plan")
    done = command("repeat", repeated)
    assert "The result differs" in done.out
    assert "Its start, plan/solution.json, may have changed since." in done.out
    assert "has no run" in command("repeat", "0" * 32).err


def test_no_run_logs_a_value_that_it_ignored(command, tracked, tiny):
    write_instance(tiny, "week.json")
    run = (*QUIET, "solver.iterations=5")
    command(*run, "solver=lns", "ts.gamma=9", "instance=file", "instance.path=week.json")
    command(*run, "ts.gamma=9", "solver.gamma=7", "hydra.run.dir=first")
    command("--config-path", "first", "ts.alpha=5")
    lns, overridden, saved = (run.data for run in tracked())
    assert not [key for key in lns.params if key.startswith(("ts", "instance.probability"))]
    assert (overridden.params["ts.alpha"], "ts.gamma" in overridden.params) == ("2", False)
    assert (saved.tags["solver"], saved.params["solver.alpha"]) == ("ts", "2")
    assert ("ts.alpha" in saved.params, saved.params["ts.beta"]) == (False, "2")
