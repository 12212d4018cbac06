import json
import pickle
from dataclasses import replace

import pytest
from openpyxl import load_workbook

import convrptw
from convrptw.formats.json_files import write_instance
from convrptw.model.feasibility import violations
from convrptw.solvers.protocol import NoPlanError
from tests.model.witnesses import with_roster

A, B, C, D = 1, 2, 3, 4


class GivesUp:
    def __init__(self, *weeks):
        self.attempt = convrptw.Solution.from_routes(weeks) if weeks else None

    def solve(self, task):
        self.start = task.start
        raise NoPlanError("none found", attempt=self.attempt)


def failure(instance, solver, kind=convrptw.SolverError, **settings):
    with pytest.raises(kind) as caught:
        convrptw.solve(instance, solver, **settings)
    return caught.value


def test_the_error_says_what_is_short_and_carries_the_solvers_attempt(tiny):
    error = failure(with_roster(tiny, ann={}, bo={}), GivesUp([[A, B], [A]], [[C], []]))
    assert str(error).splitlines() == [
        "none found",
        "The best attempt is infeasible: with 2 drivers, it leaves out 2 of 6 orders.",
        "  - customer D: time is short: a vehicle has room, but no route was found in time; "
        "add a driver, loosen a limit, or search for longer",
    ]
    assert pickle.loads(pickle.dumps(error)).attempt.orders_left_out == [(D, 0), (D, 1)]

    pinned = with_roster(tiny, {D: ["ann"]}, ann={}, bo={})
    error = failure(pinned, GivesUp([[A, B], [A]], [[C], []]))
    assert error.attempt.left_out["D"].startswith("capacity is short")


@pytest.mark.parametrize("week", [[[B, A], [A]], [[A, B], [B]], [[9], []]])
def test_an_attempt_that_fails_the_check_is_dropped(tiny, week):
    assert failure(with_roster(tiny, ann={}, bo={}), GivesUp(week)).attempt is None


@pytest.mark.parametrize("consistent", [True, False])
def test_a_brief_search_makes_the_attempt_within_max_vehicles(tiny, consistent):
    roomy = replace(tiny, capacity=50.0, max_vehicles=1)
    for instance in (roomy, with_roster(roomy, ann={"days_off": (0,)}, bo={}, cy={})):
        error = failure(instance, GivesUp(), consistent=consistent)
        assert "Any plan needs at least 2 drivers, but max_vehicles is 1." in str(error)
        assert (error.attempt.vehicles, error.attempt.unserved(instance)[:, 0].sum()) == (1, 2)
        assert all("is not served" in text for text in violations(instance, error.attempt))


def test_a_solver_that_misses_a_plan_is_told_so(tiny):
    error = failure(tiny, GivesUp())
    assert error.attempt is None and "solver=lns finds" in str(error)


def test_only_a_customer_that_cannot_be_served_is_left_out(tiny):
    instance = with_roster(tiny, {B: ["bo"]}, ann={}, bo={"days_off": (0,)}, cy={})
    error = failure(instance, GivesUp(), convrptw.InputError)
    assert list(error.attempt.left_out) == ["B"]
    assert failure(replace(tiny, capacity=5.0), GivesUp(), convrptw.InputError).attempt is None


@pytest.mark.parametrize(
    ("roster", "ids"), [("cy bo ann", (2, 1)), ("bo di", (1, 0)), ("bo", (0,)), ("", (0, 1))]
)
def test_a_start_keeps_its_drivers_by_name(tiny, roster, ids):
    light = replace(tiny, capacity=99.0)
    earlier = failure(with_roster(light, ann={}, bo={}), GivesUp([[A], [A]], [[C], []])).attempt
    solver = GivesUp([[A], [A]])
    failure(with_roster(light, **{name: {} for name in roster.split()}), solver, start=earlier)
    assert solver.start.driver_ids == ids
    assert solver.start.routes[-1] == ((C,), ())


def test_a_run_saves_the_attempt_and_nothing_that_passes_for_a_plan(tiny, command, home, tracked):
    write_instance(with_roster(replace(tiny, schedule="flexible"), ann={}, bo={}), "week.json")
    run = ["instance=file", "instance.path=week.json", "solver=lns", "solver.iterations=300"]
    run += ["reference.time_limit=0", "hydra.run.dir=out"]
    assert command(*run).status == 0
    valid = (home / "out/solution.json").read_text()

    done = command(*run, "instance.capacity=8")
    assert done.status == 1
    assert "total demand 18 is over that day's capacity of 16 (ann and bo)" in done.err
    assert "saved as out/infeasible_attempt.json" in done.err
    assert {file.name for file in home.glob("out/[!.]*") if "_earlier" not in file.name} == {
        *("infeasible_attempt.json", "infeasible_left_out.csv", "infeasible_route_sheets.xlsx"),
        *("instance.json", "config.yaml"),
    }
    assert (home / "out/solution_earlier.json").read_text() == valid
    attempt = json.loads((home / "out/infeasible_attempt.json").read_text())
    assert attempt["feasible"] is False and "objective" not in attempt
    orders = [f"{one['id']},{day}" for one in attempt["left_out"] for day in one["days"]]
    _, *rows = (home / "out/infeasible_left_out.csv").read_text("utf-8").splitlines()
    assert len(attempt["left_out"]) == 2 and [row[:3] for row in rows] == orders
    for sheet in load_workbook(home / "out/infeasible_route_sheets.xlsx"):
        assert sheet.oddHeader.center.text.startswith("INFEASIBLE")
    logged = tracked()[-1]
    assert (logged.info.status, logged.data.tags["status"]) == ("FAILED", "infeasible")
    assert logged.data.metrics == {"orders_left_out": len(orders)}
    for plan in ("attempt.json", "route_sheets.xlsx"):
        checked = command("check", "out/instance.json", f"out/infeasible_{plan}")
        assert checked.status == 1 and f": {len(orders)} violations" in checked.out

    assert command(*run, "start=out/infeasible_attempt.json").status == 0
    assert [file.name for file in home.glob("out/infeasible*")] == ["infeasible_attempt.json"]


def test_the_lns_returns_a_plan_that_its_second_search_finds():
    """The first plan has a van too many, and the limit leaves no time to save it."""
    instance = convrptw.generate("RC101", customers=15)
    fewest = convrptw.solve(instance, "exact").vehicles
    assert convrptw.solve(instance, "lns", iterations=0).vehicles > fewest
    result = convrptw.solve(tight := replace(instance, max_vehicles=fewest), "lns", iterations=0)
    assert violations(tight, result.solution) == [] and type(result.solution) is convrptw.Solution
    assert result.outcome.iterations > 0 and "second search" in result.outcome.notes["overtime"]


def test_a_tight_instance_from_the_field_gets_its_plan(bench):
    instance = convrptw.read(bench.parent / "field/open/tight_start.json")
    assert convrptw.solve(instance, "lns", iterations=3000, seed=573).vehicles == 2
