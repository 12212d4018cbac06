"""Replans, attempts and covers, where a plan may choose days or give a customer several drivers."""

from dataclasses import replace

import numpy as np
import pytest

from convrptw import ConVRPTWError, InputError, Solution, SolverError, cover, solve
from convrptw.model.changes import change_kpis, visitors
from convrptw.model.feasibility import violations
from convrptw.planning.resilience import resilience_kpis
from convrptw.report.terminal.change_list import change_summary, list_changes
from convrptw.report.terminal.cover_summary import show_cover
from convrptw.solvers.naming import matched
from convrptw.solvers.subproblems.freezing import with_frozen_windows
from tests.model.test_diagnosis_of_choices import alike
from tests.model.witnesses import with_roster

EFFORT = 10**5
ANY_DAY = ((0,), (1,), (2,))


def plan_of(*weeks):
    """Each week has a word for each day, whose digits are the route's nodes."""
    routes = ([word.strip("-") for word in week.split()] for week in weeks)
    return Solution.from_weeks(enumerate(routes))


def test_changes_count_by_customer_or_by_visit_as_they_are_charged():
    instance = alike(3, days=3, capacity=20.0, max_drivers=(1, 2, 1))
    instance = replace(instance, patterns=((), (), ((0, 1), (1, 2))))
    start = plan_of("123 123 12", "- - -")

    def counts(*weeks):
        kpis = change_kpis(instance, start, plan_of(*weeks))
        return kpis["driver_changes"], kpis["day_changes"]

    assert counts("123 123 12") == (0, 0)
    assert counts("23 23 2", "1 1 1") == (1, 0)
    assert counts("123 13 1", "- 2 2") == (2, 0)
    assert counts("12 123 123") == (1, 1)
    assert counts("12 12 12", "- 3 3") == (2, 1)
    assert "day_changes" not in change_kpis(replace(instance, patterns=None), start, start)


def test_the_list_of_changes_tells_other_days_from_other_orders():
    instance = alike(2, days=3, patterns=(ANY_DAY, ANY_DAY), day_names=("Mon", "Tue", "Wed"))
    changes = list_changes(instance, plan_of("1 2 -"), plan_of("- - 1", "2 - -"))
    assert [change[:3] for change in changes] == [
        ("new day", "1", "Wed"),
        ("new day", "2", "Mon"),
        ("dropped day", "1", "Mon"),
        ("dropped day", "2", "Tue"),
    ]
    assert change_summary(instance, changes) == {
        "Driver changes": "1 customer: 2 (1 to 2 on Mon)",
        "Day changes": "2 customers: 1 (now Wed, not Mon) and 2 (now Mon, not Tue)",
        "Order changes": "none",
        "Time changes": "none",
    }


def test_a_change_of_driver_names_its_days_unless_the_one_driver_hands_over_the_week():
    instance = alike(2, days=3, max_drivers=(1, 2), day_names=("Mon", "Tue", "Wed"))

    def text(*weeks, consistent=True):
        plan = replace(plan_of(*weeks), consistent=consistent)
        changes = list_changes(instance, plan_of("12 12 12"), plan)
        return change_summary(instance, changes)["Driver changes"]

    assert text("12 12 1", "- - 2") == "1 customer: 2 (1 to 2 on Wed)"
    assert text("2 2 2", "1 1 1") == "1 customer: 1 (1 to 2)"
    assert text("2 12 2", "1 - -", "- - 1", consistent=False) == (
        "1 customer: 1 (1 to 2 on Mon, 1 to 3 on Wed)"
    )


def test_a_week_goes_to_the_driver_who_made_most_of_its_visits():
    instance = alike(1, days=3, max_drivers_per_customer=2)
    assert matched(instance, plan_of("- 1 1", "1 - -"), plan_of("1 - -", "- 1 1")).driver_ids == (
        1,
        0,
    )


def test_frozen_days_leave_the_patterns_that_agree_with_the_start():
    instance = alike(2, days=3, patterns=(((0, 1), (0, 2), (1, 2)), ANY_DAY))
    frozen = with_frozen_windows(instance, plan_of("1 1 2"), [0])
    assert frozen.patterns == (((0, 1), (0, 2)), ((1,), (2,)))
    message = "customer 2: is visited on no frozen day, but its choices of days are day 1, day 2"
    with pytest.raises(InputError, match=f"(?s){message}.*For this week.*days that remain"):
        solve(instance, "lns", start=plan_of("1 1 -"), frozen_days=3)


def test_a_replan_keeps_the_days_unless_a_change_pays():
    instance = alike(2, days=3, capacity=20.0, patterns=(ANY_DAY, ANY_DAY))
    start = plan_of("1 - 2")
    kept = solve(instance, "lns", start=start, change_cost=21, effort=EFFORT).solution
    assert kept == start
    moved = solve(instance, "lns", start=start, change_cost=19, frozen_days=1, effort=EFFORT)
    assert visitors(moved.solution).keys() == {(1, 0), (2, 2)}
    moved = solve(instance, "lns", start=start, change_cost=19, effort=EFFORT)
    assert moved.travel_time == 20
    assert change_kpis(instance, start, moved.solution)["day_changes"] == 1


@pytest.mark.parametrize("solver", ["lns", "ts"])
def test_a_frozen_customer_sees_a_stranger_while_its_limit_allows(solver):
    instance = alike(1, days=3, max_drivers_per_customer=2)
    instance = with_roster(instance, ann={"days_off": (2,)}, bo={"days_off": (2,)}, cy={})
    settings = {"frozen_days": 2, "effort": EFFORT}
    plan = solve(instance, solver, start=plan_of("1 1 -"), **settings).solution
    assert visitors(plan) == {(1, 0): 0, (1, 1): 0, (1, 2): 2} and not plan.exceptions
    with pytest.raises(ConVRPTWError) as caught:
        solve(instance, solver, start=plan_of("1 - -", "- 1 -"), **settings)
    assert caught.value.attempt.orders_left_out == [(1, 2)]
    assert "can come on day 3 (ann: a day off; bo: a day off)" in caught.value.attempt.left_out["1"]


def test_an_attempt_leaves_out_no_order_on_a_frozen_day():
    instance = alike(2, patterns=((), ((0,), (1,))), max_vehicles=1)
    with pytest.raises(ConVRPTWError) as caught:
        solve(instance, "lns", start=plan_of("1 1"), frozen_days=1, effort=EFFORT)
    attempt = caught.value.attempt
    assert [day for _, day in attempt.orders_left_out] == [1]
    assert "leaves out 1 of 3 orders" in str(caught.value)


def test_a_regular_second_driver_covers_and_is_no_exception(capsys):
    """Driver 3 passes the customer anyway, and driver 2 must make a trip for it."""
    instance = alike(2, capacity=20.0, max_drivers=(2, 1))
    start = plan_of("1 -", "- 1", "2 2")
    covered = cover(instance, start, 1, 1, effort=EFFORT).solution
    assert visitors(covered)[1, 0] == 1 and not covered.exceptions
    show_cover(instance, start, covered, [])
    printed = capsys.readouterr().out
    assert "own drivers makes 1 visit:" in printed and "A stranger makes 0 visits." in printed

    again = cover(instance, covered, 2, 1, effort=EFFORT).solution
    assert again.exceptions == {(1, 0): 1} and violations(instance, again) == []


def test_a_cover_keeps_the_days_even_if_another_would_do():
    instance = alike(2, days=3, patterns=(ANY_DAY, ANY_DAY), max_vehicles=2)
    start = plan_of("- - 1", "- - 2")
    with pytest.raises(SolverError, match="no cover was found for 1 order, of 1") as caught:
        cover(instance, start, 1, 3, spare=False, effort=EFFORT)
    assert np.argwhere(caught.value.attempt.unserved(instance)).tolist() == [[1, 2]]
    assert resilience_kpis(instance, start)["resilience"] == 0

    roomy = replace(instance, capacity=20.0)
    result = cover(roomy, start, 1, 3, effort=EFFORT)
    assert result.instance is roomy and result.solution.exceptions == {(1, 2): 0}
    assert resilience_kpis(roomy, start)["resilience"] == 1


def test_an_order_that_the_plan_lacks_on_another_day_is_not_blamed_on_the_absence(caplog):
    instance = alike(2, days=2)
    with pytest.raises(SolverError) as caught:
        cover(instance, plan_of("1 1", "2 -"), 1, 1, effort=EFFORT)
    assert "lacks orders of 2 on days without an absence" in caplog.text
    assert caught.value.attempt.left_out == {
        "2": "the given plan lacks its order on a day that the cover does not change"
    }
