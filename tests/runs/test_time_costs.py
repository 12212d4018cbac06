"""`time_cost` and `balance_cost`, from the command line to files, store and references."""

import csv
import json
import runpy
from dataclasses import asdict, replace

import pytest

import convrptw
from convrptw.config.composition import compose
from convrptw.formats.json_files import read_solution, write_instance
from convrptw.formats.reference_library import library_reference
from convrptw.model.fleet_bound import fleet_of_objective
from convrptw.model.gap import ProblemKey
from convrptw.model.objective import Objective, Totals
from convrptw.runs import optima
from convrptw.tracking.location import locate_store
from convrptw.tracking.queries import best_run, problem_key
from convrptw.tracking.store import Batch, Store
from convrptw.tuning.tune_config import read_tune_config

# The best plan of `tiny` has 2 vehicles, a travel time of 400, and weeks of 230 and 260.
BEST = convrptw.Solution.from_routes([[[1, 2], [1]], [[3, 4], [4]]])
COSTS = ("vehicle_cost=1000", "time_cost=2", "balance_cost=0.5")
OBJECTIVE = 2 * 1000 + 400 + 2 * 490 + 0.5 * 260
NOTICE = "was made under other rules"


class Fixed:
    """A solver that always returns the same plan."""

    counts_time = replans = True

    def __init__(self):
        self.plan = BEST

    def solve(self, task):
        metrics = {"given_retime_cost": task.retime_cost}
        return convrptw.Outcome(solution=self.plan, runtime=0.1, metrics=metrics)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(optima, "user_cache_path", lambda _: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def run(command, home, tiny):
    write_instance(tiny, "tiny.json")
    (home / "conf/solver").mkdir(parents=True)
    (home / "conf/solver/fixed.yaml").write_text(f"_target_: {__name__}.Fixed\n")
    usual = ("instance=file", "instance.path=tiny.json", "solver=fixed", "reference.time_limit=0")
    return lambda *more: command(*usual, "output.pictures=false", *more)


def test_the_costs_reach_the_summary_the_store_and_every_file(run, command, tracked, home):
    done = run(*COSTS, "hydra.run.dir=plan")
    assert "980 (2 times the time worked, 490)" in done.out
    assert "130 (0.5 times the longest week, 260)" in done.out
    metrics = tracked()[0].data.metrics
    assert [metrics[key] for key in ("objective", "time_worked", "week_max")] == [
        OBJECTIVE,
        490,
        260,
    ]
    assert json.loads((home / "plan/solution.json").read_text())["objective"] == OBJECTIVE

    for name in ("solution.json", "route_sheets.xlsx", "route_sheets.csv"):
        check = ("check", "tiny.json", f"plan/{name}")
        assert f"To keep the earlier rules, add {' '.join(COSTS)}\n" in command(*check).err
        same = command(*check, *COSTS)
        assert NOTICE not in same.err and "Objective       3510\n" in same.out

    plan = "plan/solution.json"
    assert "3,510" in command("compare", "tiny.json", plan, plan, *COSTS).out
    assert "Objective" not in command("compare", "tiny.json", plan, plan).out
    command("check", "tiny.json", plan, *COSTS, "--out", "again")
    assert (home / "again/solution.json").read_text() == (home / plan).read_text()
    assert "the same routes" in command("repeat").out
    assert tracked()[-1].data.metrics["objective"] == OBJECTIVE

    left_out = command("record")
    assert "time_cost or balance_cost" in left_out.err and "nothing new" in left_out.out


def test_a_plan_made_without_the_costs_had_them_at_0(run, command, home):
    assert "Time cost" not in run("hydra.run.dir=plan").out
    assert json.loads((home / "plan/solution.json").read_text())["format"].endswith("/1")
    for name in ("solution.json", "route_sheets.xlsx", "route_sheets.csv"):
        done = command("check", "tiny.json", f"plan/{name}", "time_cost=1")
        assert "time_cost was 0, and is now 1" in done.err


def test_a_cover_and_a_replan_keep_the_costs_of_their_plan(command, home, tiny, caplog):
    weights = Objective(1000, 2, 0.5)
    result = convrptw.solve(tiny, Fixed(), **asdict(weights))
    assert (result.objective, result.time_cost, result.balance_cost) == (OBJECTIVE, 2, 0.5)
    covered = convrptw.cover(tiny, result, driver=1, days=2, effort=1000)
    assert covered.objective == weights.of(tiny, covered.solution)
    convrptw.solve(tiny, Fixed(), start=result, vehicle_cost=1000)
    assert "time_cost was 2, and is now 0" in caplog.text

    write_instance(tiny, "tiny.json")
    result.save("plan.json")
    command(
        "cover", "tiny.json", "plan.json", "--driver=1", "--out=cover", "--days=2", "effort=1000"
    )
    saved = home / "cover/solution.json"
    assert json.loads(saved.read_text())["objective"] == weights.of(
        tiny, read_solution(tiny, saved)
    )


def test_the_retime_cost_reaches_the_solver(run, tracked, tiny):
    earlier = convrptw.solve(tiny, Fixed())
    result = convrptw.solve(tiny, Fixed(), start=earlier, retime_cost=3)
    assert result.outcome.metrics["given_retime_cost"] == 3
    assert "time_changes" not in earlier.kpis
    earlier.save("plan.json")
    run("start=plan.json", "retime_cost=7")
    metrics = tracked()[0].data.metrics
    assert (metrics["given_retime_cost"], metrics["time_changes"]) == (7, 0)
    with pytest.raises(convrptw.InputError, match="retime_cost belongs to one instance"):
        read_tune_config(compose(["retime_cost=1"], "tune"))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["time_cost=-1"], "time_cost must be a number, 0 or more"),
        (["balance_cost=much"], "balance_cost must be a number"),
        (["retime_cost=1"], "retime_cost refers to an earlier plan"),
        (
            ["time_cost=1", "reference.vehicles=2", "reference.travel_time=400"],
            "give reference.objective",
        ),
    ],
)
def test_a_mistake_is_named(run, settings, message):
    done = run(*settings)
    assert done.status == 1 and message in done.err


def test_a_stored_run_serves_only_its_own_objective(home):
    store = Store(locate_store(home))
    costs_by_objective = {  # a lucky run under a cost may be below a poor one without
        10: {"time_cost": 1, "balance_cost": 2},
        20: {"time_cost": 1.0, "balance_cost": 0},
        30: {},  # from before these keys existed
        40: {"time_cost": 0, "balance_cost": 0},
    }
    for objective, costs in costs_by_objective.items():
        params = {"consistent": True, "vehicle_cost": 5, **costs}
        metrics = {"objective": objective, "nv": 1, "tt": 1}
        tags = {"fingerprint": "f", "status": "feasible"}
        store.start_run("costs", Batch(params=params, metrics=metrics, tags=tags))

    def best(*costs):
        found = best_run(store, ProblemKey("f", True, 5, *costs))
        return found and found.metrics["objective"]

    assert [best(1, 2), best(1, 0), best(0, 0), best(0, 2)] == [10, 20, 30, None]
    assert best_run(store, ProblemKey("f", True, 5)).params["time_cost"] == "0"


def test_the_library_and_the_cache_serve_only_their_own_objective(cache):
    instance = convrptw.generate("R101")
    task = convrptw.Task(instance, time_cost=2)
    assert library_reference(problem_key(replace(task, time_cost=0)))
    assert library_reference(problem_key(task)) is None

    def known(**costs):
        return optima.proven_optimum(instance, True, 100_000, time_limit=0, **costs)

    optima.remember_optimum(task, Totals(3, 900.0, 2000.0, 700.0))
    assert known(time_cost=2.0).objective == 304_900
    assert known(balance_cost=2) is known(time_cost=2, balance_cost=1) is None
    [file] = cache.rglob("*.json")
    file.write_text('{"vehicles": 3, "travel_time": 900.0}')
    assert known(time_cost=2) is None


@pytest.mark.parametrize("weights", [Objective(0, 9, 0), Objective(0, 0, 9), Objective(10, 5, 5)])
def test_the_costs_on_time_are_not_taken_for_vehicles(tiny, weights):
    objective = weights.of(tiny, BEST)
    assert fleet_of_objective(tiny, weights.vehicle_cost, objective) > BEST.vehicles
    assert fleet_of_objective(tiny, objective=objective, **asdict(weights)) <= BEST.vehicles


def test_a_sweep_over_the_cost_closes_with_the_trade_off(run):
    done = run("-m", "time_cost=0,1")
    assert "Against time_cost=0, time_cost=1 changes the vehicles by +0.00" in done.out
    assert "Longest week" in done.out
    runs = convrptw.load_runs()
    assert runs[["time_cost", "gap"]].to_numpy().tolist() == [[0, 0], [1, 0]]


def test_the_saved_objective_is_that_of_an_independent_checker(bench, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(bench)
    objective = runpy.run_path(bench / "check_wider.py")["objective"]
    with (bench / "choices/references.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["name"].startswith(("time", "balance"))]
    assert rows
    for row in rows:
        path = bench / "choices" / f"{row['name']}.json"
        instance = convrptw.read(path)
        costs = {key: float(row[key]) for key in ("time_cost", "balance_cost")}
        solver = Fixed()
        solver.plan = read_solution(instance, path.with_suffix(".solution.json"))
        convrptw.solve(instance, solver, **costs).save(tmp_path / "plan.json")
        saved = json.loads((tmp_path / "plan.json").read_text())
        checked = objective(json.loads(path.read_text()), saved, **costs)
        assert saved["objective"] == pytest.approx(checked) == float(row["objective"])
