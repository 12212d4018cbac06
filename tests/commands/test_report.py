import csv
from pathlib import Path

import pytest

from convrptw.tracking.location import locate_store
from convrptw.tracking.store import Batch, Store

NO_PROOF = ("reference.time_limit=0", "vehicle_cost=99999")  # a cost that has no cached optimum


def read_table(done, key):
    with (Path(done.out.strip()).parent / "tables" / f"{key}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_latest_sweep_is_reported_with_gaps_to_a_later_run(command, tracked, own_solver):
    solver = own_solver("DriverEach")
    command("-m", solver, *NO_PROOF, "instance.name=C101")
    command("-m", solver, *NO_PROOF, "seed=0,1", "consistent=true,false")
    command(*NO_PROOF, "solver.iterations=50", "tracking.experiment=elsewhere")
    _, *swept, better = tracked()

    done = command("report")
    assert done.status == 0
    runs = read_table(done, "runs")
    assert {row["run id"]: float(row["tt"]) for row in runs} == {
        run.info.run_id: run.data.metrics["tt"] for run in swept
    }
    assert {row["group"]: float(row["gap_nv"]) for row in read_table(done, "summary")} == {
        "consistent=false": 0,
        "consistent=true": 10 - better.data.metrics["nv"],
    }
    by_seed = command("report", "--experiment", "convrptw", "--by", "seed")
    assert [row["finished runs"] for row in read_table(by_seed, "summary")] == ["3", "2"]


def test_failed_and_missing_jobs_show_until_a_resumed_sweep_has_run_them(
    command, tracked, own_solver, home
):
    name = "it's <b>50%</b>/.."
    sweep = ("-m", own_solver("DriverEach"), *NO_PROOF, f'sweep.name="{name}"')
    sweep += ("instance.name=R101,nope", "reference.stop=false,true")
    command(*sweep)
    client = Store(locate_store(home)).client
    lost, killed, *_ = tracked()
    client.delete_run(lost.info.run_id)
    client.set_terminated(killed.info.run_id, "KILLED")

    done = command("report", "--sweep", name)
    assert Path(done.out.strip()).parents[1] == home / "outputs" / "reports"
    assert "4 of 4 runs did not finish: 2 failed, 1 killed, 1 missing." in done.err
    unfinished = read_table(done, "unfinished")
    assert [(row["group"], row["state"]) for row in unfinished if "R101" in row["instance"]] == [
        ("reference.stop=false", "missing"),
        ("reference.stop=true", "killed"),
    ]
    assert sum("unknown instance 'nope'" in row["cause"] for row in unfinished) == 2

    command(*sweep, "sweep.resume=true")
    assert "2 of 4 runs did not finish: 2 failed." in command("report").err


def test_without_a_sweep_it_reports_the_experiment_but_no_foreign_runs(command, tracked, home):
    command(*NO_PROOF, "solver.iterations=50", "instance.customers=20")
    [run] = tracked()
    store = Store(locate_store(home))
    for tags in ({"kind": "trial", "solver": "ts"}, {}):
        foreign = store.start_run("convrptw", Batch(tags=tags, metrics={"objective": 1}))
        store.end_run(foreign, "finished")

    [exact] = read_table(command("report"), "runs")
    [loose] = read_table(command("report", "--within", "100", "--out", "loose"), "runs")
    assert exact["run id"] == run.info.run_id
    assert float(loose["to target"]) < float(exact["to target"]) == run.data.metrics["time_to_best"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--sweep", "x"), "there is no sweep 'x'"),
        (("--experiment", "x"), "the latest are 'convrptw'"),
        (("--by", "vehicle_cots"), "did you mean vehicle_cost?"),
        (("--within", "-1"), "--within"),
        (("--out", "conf/solver/own.yaml"), "cannot be written"),
    ],
)
def test_mistakes_get_a_short_error(command, own_solver, arguments, message):
    command(own_solver("DriverEach"), *NO_PROOF, "output.sheets=false")
    done = command("report", *arguments)
    assert (done.status, done.out) == (1, "")
    assert message in done.err


def test_the_value_typed_first_is_the_baseline_and_sweeps_combine(command, paced):
    command("-m", *paced, "instance.name=C101,R101", "solver.toil=90,10", "sweep.name=a")
    command("-m", *paced, "instance.name=RC101", "solver.toil=10,90", "sweep.name=b")
    command("-m", *paced, "instance.name=RC101", "solver.toil=10", "sweep.name=again")

    def verdicts(*sweeps):
        rows = read_table(command("report", "--sweep", *sweeps), "verdicts")
        return [(row["baseline"], row["group"], row["pairs"]) for row in rows]

    assert verdicts("b") == [("solver.toil=10", "solver.toil=90", "1")]
    assert verdicts("a", "b") == verdicts("a,b") == [("solver.toil=90", "solver.toil=10", "3")]
    assert verdicts("b", "again")[-1][:2] == (
        "solver.toil=10 sweep=b",
        "solver.toil=10 sweep=again",
    )


def test_own_kpis_and_a_solver_s_own_metrics_reach_the_chosen_columns(command, paced):
    command("-m", *paced, "solver.toil=90,10", "kpi=tests.own_solvers.most_stops")
    done = command("report", "--columns", "solver.toil,most_stops,sighs,effort")
    latex = (Path(done.out.strip()).parent / "tables/summary.tex").read_text().splitlines()
    assert latex[2] == r"solver.toil & most\_stops & sighs & effort \\"
    assert latex[4] == r"10 & 1.00 & 3.00 & 1,000.00 \\"
    assert {"most_stops", "sighs"} <= read_table(done, "kpis")[0].keys()
    run = read_table(done, "runs")[0]
    expected = {"solver.toil": "90", "effort": "9000", "iterations": "0", "most_stops": "1.0"}
    assert {key: run[key] for key in expected} == expected
    assert "did you mean most_stops?" in command("report", "--columns", "most_stop").err
