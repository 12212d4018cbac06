from dataclasses import replace

import pytest

from convrptw.formats.json_files import write_instance, write_solution
from convrptw.model.solution import Solution

SHARED_CUSTOMER = "driver,day,customer\nN,1,A\nN,1,B\nS,1,C\nS,1,D\nS,2,A\nN,2,D\n"


@pytest.fixture
def check(command, home, tiny):
    write_instance(tiny, home / "tiny.json")

    def run(plan, *settings):
        (home / "plan.csv").write_text(plan, encoding="utf-8")
        return command("check", "tiny.json", "plan.csv", *settings)

    return run


def figures(out):
    return {line[:15].strip(): line[16:] for line in out.splitlines()}


def test_a_valid_plan_is_scored(check):
    result = check("Route #1: 1 2\nRoute #2: 3 4\n", "vehicle_cost=1e3")
    assert result.status == 0
    assert "The plan is valid." in result.out
    expected = {"Objective": "2400", "Travel time": "400", "Capacity use": "60.0%"}
    assert expected.items() <= figures(result.out).items()


def test_every_violation_is_listed_under_the_drivers_own_names(check):
    result = check("driver,day,customer\nN,1,B\nN,1,A\nN,1,Z\nN,1,D\nS\u202e,2,A\n")
    assert result.status == 1
    for violation in (
        "plan.csv, row 4: tiny has no customer 'Z'",
        "driver N, day 1: starts serving customer A at 100",
        "driver N, day 1: load 15 is over the capacity of 10",
        "customer A: has 2 drivers instead of one (driver N on day 1; driver S\\u202e on day 2)",
        "customer C, day 1: the order of 3 is not served",
    ):
        assert violation in result.out
    assert figures(result.out)["Vehicles"] == "2"


def test_the_one_driver_rule_can_be_dropped(check):
    assert check(SHARED_CUSTOMER).status == 1
    result = check(SHARED_CUSTOMER, "consistent=false")
    assert result.status == 0
    assert "valid without the one-driver rule" in result.out


def test_a_solution_file_is_checked_under_its_own_rule(check, command, home, tiny):
    plan = Solution((((1, 2), (4,)), ((3, 4), (1,))), consistent=False)
    write_solution(tiny, plan, 0, home / "plan.json")
    assert command("check", "tiny.json", "plan.json").status == 0
    assert command("check", "tiny.json", "plan.json", "consistent=true").status == 1


def test_absences_and_exceptions_are_listed(check):
    rows = "N,1,1,A", "N,1,2,B", "N,2,absent,depot", "S,1,1,C", "S,1,2,D", "S,2,1,D", "X,2,1,A,N"
    result = check("\n".join(["driver,day,stop,customer,covering for", *rows]))
    assert result.status == 0
    assert result.out.endswith(
        "Absences\n  - driver N, day 2\n\nExceptions to the one-driver rule\n"
        "  - driver X, day 2: covers for driver N at A\n\n"
        "The plan is valid, with 1 named exception.\n"
    )


def test_it_takes_the_keys_of_a_run(check):
    plan = SHARED_CUSTOMER.replace("driver", "Wer fährt")
    settings = ("instance.columns.driver=Wer fährt", "instance.capacity=8", "consistent=false")
    assert "load 9 is over the capacity of 8" in check(plan, *settings).out


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("instance.roundng=none", "did you mean rounding?"),
        ("consistent=maybe", "consistent must be true or false"),
        ("vehicle_cost=-1", "vehicle_cost must be a number"),
        ("dimacs", "expected KEY=VALUE"),
    ],
)
def test_bad_settings(check, setting, message):
    result = check(SHARED_CUSTOMER, setting)
    assert (result.status, result.out) == (1, "")
    assert message in result.err


def test_a_published_solution(command, bench):
    files = [str(bench / "files" / name) for name in ("RC208.vrp", "RC208.sol")]
    usual, exact = command("check", *files), command("check", *files, "instance.rounding=none")
    assert (usual.status, figures(usual.out)["Travel time"]) == (0, "776.1")
    assert "rounding=dimacs" in usual.err
    assert figures(exact.out)["Travel time"] == "778.9256"
    assert "776.1, which is what instance.rounding=dimacs gives" in exact.err


def test_an_edited_sheet_is_reprinted_as_it_is(command, home, tiny):
    """No search would keep the extra van for B."""
    write_instance(replace(tiny, schedule="flexible"), "tiny.json")
    rows = ["N,1,leave,depot,,0", "N,1,1,A,40", "N,2,leave,depot,,0", "N,2,1,A,40"]
    rows += ["X,1,leave,depot,,0", "X,1,1,B,5", "S,1,leave,depot,,0", "S,1,1,C,30", "S,1,2,D,80"]
    rows += ["S,2,leave,depot,,0", "S,2,1,D,60"]
    (home / "edited.csv").write_text("\n".join(["driver,day,stop,customer,start,departure", *rows]))
    assert "check with --out DIR reprints" in command("check", "tiny.json", "edited.csv").err
    assert command("check", "tiny.json", "edited.csv", "--out", "new", "vehicle_cost=5").status == 0

    assert "X,1,1,B,0,100,50,0,50,60" in (home / "new/route_sheets.csv").read_text("utf-8")
    for name in ("solution.json", "route_sheets.xlsx", "route_sheets.csv"):
        again = command("check", "tiny.json", f"new/{name}", "vehicle_cost=5")
        assert (again.status, figures(again.out)["Objective"]) == (0, "455")
        assert "warning" not in again.err
    assert "a folder of its own" in command("check", "tiny.json", "edited.csv", "--out", "new").err


def test_an_invalid_plan_is_not_reprinted(check, home):
    assert "nothing is saved" in check(SHARED_CUSTOMER, "--out", "new").out
    assert not (home / "new").exists()
