"""Deriving an instance, and passing plans to it and back."""

from dataclasses import replace

import pytest

from convrptw import Solution
from convrptw.model.feasibility import violations
from convrptw.model.rules import SETTINGS
from convrptw.model.rules.rule import Limit
from convrptw.solvers.subproblems.editing import only_days, with_routes_from
from convrptw.solvers.subproblems.subproblem import Subproblem
from convrptw.solvers.timetabling import with_times
from tests.model.witnesses import with_roster

A, B, C, D = 1, 2, 3, 4
PLAN = Solution.from_weeks([(7, [[A, B], [A]]), (3, [[C, D], [D]])])


def test_a_plan_is_restricted_and_lifted_with_its_drivers_and_times(tiny):
    whole = replace(tiny, schedule="flexible")
    plan, part = with_times(whole, PLAN), Subproblem(whole, [D, A], [1], drivers=[3, 7])
    restricted = part.restrict(plan)
    assert restricted.weeks == [(1, ((2,),)), (0, ((1,),))]
    assert violations(part.instance, restricted) == []
    lifted = part.lift(restricted)
    assert lifted == only_days(plan, [1]) and lifted.driver_ids == (7, 3)


def test_ids_pass_unchanged_where_no_drivers_are_chosen(tiny):
    part = Subproblem(tiny, [C, D])
    assert part.instance.drivers == ()
    assert part.lift(part.restrict(PLAN)).weeks == PLAN.weeks[1:]


def test_an_absence_becomes_a_day_off_in_the_subproblems_own_days(tiny):
    whole = with_roster(tiny, ann={"days_off": (0,)}, bo={}, cy={})
    part = Subproblem(whole, [A], [1], drivers=[2, 0], absences=[(2, 1), (0, 0)])
    assert [(one.id, one.days_off) for one in part.instance.drivers] == [("cy", (0,)), ("ann", ())]


@pytest.mark.parametrize("key", [key for key, rule in SETTINGS.items() if isinstance(rule, Limit)])
def test_every_limit_carries_over(tiny, key):
    whole = replace(tiny, **{key: 123.0})
    assert getattr(Subproblem(whole, [A], [0], [5]).instance, key) == 123.0


def test_routes_from_another_plan_bring_their_times_and_their_drivers(tiny):
    whole = replace(tiny, schedule="flexible")
    plan = with_times(whole, PLAN)
    other = with_times(whole, Solution.from_weeks([(9, [[A, B], [A]]), (3, [[C], []])]))
    merged = with_routes_from(whole, plan, other, lambda id_, _: id_ != 3)
    assert merged.driver_ids == (3, 9)
    assert merged.times == (plan.times[1], other.times[0])
