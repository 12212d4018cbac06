"""Covering for an absent driver, and the resilience that is measured with it."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from convrptw import (
    ConVRPTWError,
    InputError,
    Solution,
    SolverError,
    cover,
    generate,
    solve,
)
from convrptw.model.changes import visitors
from convrptw.model.labels import driver_labels
from convrptw.planning.resilience import resilience_kpis
from experiments.harness import check_independently
from tests.brute_force import RULES, _Search, wider_instance
from tests.model.witnesses import with_roster

EFFORT = 3 * 10**6


def planned(seed, rules):
    """An instance, a plan with several drivers, and its first working day. Or else None."""
    instance = wider_instance(seed, 5, rules)
    try:
        plan = solve(instance, "lns", vehicle_cost=0, iterations=seed % 2 * 300).solution
    except ConVRPTWError:
        return None
    day = next(day for day, route in enumerate(plan.routes[0]) if route)
    return (instance, plan, day) if plan.vehicles > 1 else None


def ways(instance, plan, day, may_leave_out=False):
    """Every valid way to share that day among the others: who makes each visit, and the travel."""
    search, team = _Search(instance.select(days=[day])), plan.driver_ids[1:]
    for drivers in product([*team, *[None] * may_leave_out], repeat=len(search.orders[0])):
        made = {node: one for node, one in zip(search.orders[0], drivers) if one is not None}
        groups = {one: tuple(n for n in made if made[n] == one) for one in made.values()}
        travel = sum(search.week(one if instance.drivers else None, groups[one]) for one in groups)
        if travel < math.inf:
            yield made, travel


def by_day(seed):
    """Rules under which the days are independent."""
    return [rule for bit, rule in enumerate(RULES) if rule != "spread" and seed * 37 >> bit & 1]


def test_the_fewest_strangers_and_then_the_least_travel_agree_with_brute_force():
    cases = list(filter(None, (planned(seed, by_day(seed)) for seed in range(40))))
    covered = 0
    for instance, plan, day in cases:
        before, absent = visitors(plan), driver_labels(instance, plan)[0]
        ranks = [
            (sum(before[node, day] != one for node, one in made.items()), travel)
            for made, travel in ways(instance, plan, day)
        ]
        if not ranks:
            with pytest.raises(SolverError, match="no cover was found"):
                cover(instance, plan, absent, day + 1, spare=False, effort=EFFORT // 10)
            continue
        found = cover(instance, plan, absent, day + 1, spare=False, effort=EFFORT).solution
        travel = Solution.from_routes([week[day]] for week in found.routes).travel_time(instance)
        assert (len(found.exceptions), travel) == pytest.approx(min(ranks))
        covered += 1
    assert 5 <= covered < len(cases)


def test_resilience_counts_what_the_others_can_add_to_their_own_visits():
    for instance, plan, _ in filter(None, (planned(seed, by_day(seed)) for seed in range(12))):
        made, taken = visitors(plan), []
        for row, day in product(range(plan.vehicles), range(instance.days)):
            absent, weeks = plan.driver_ids[row], list(plan.weeks)
            own = {n: one for (n, at), one in made.items() if at == day and one != absent}
            found = ways(instance, Solution.from_weeks([weeks.pop(row), *weeks]), day, True)
            taken.append(max(len(way) - len(own) for way, _ in found if own.items() <= way.items()))
        assert resilience_kpis(instance, plan)["resilience"] == pytest.approx(
            sum(taken) / len(made)
        )


@pytest.mark.parametrize("schedule", ["earliest", "flexible"])
@pytest.mark.parametrize("spare", [None, True])
def test_a_cover_keeps_the_spread_limit_and_the_other_days(schedule, spare):
    instance = generate("R201", customers=25, schedule=schedule, max_arrival_spread=120)
    plan = solve(instance, "lns", vehicle_cost=0, effort=10**7).solution
    found = cover(instance, plan, 1, [2, 4], spare=spare, effort=EFFORT).solution
    check_independently(instance, found)
    for old, new in [*zip(plan.routes, found.routes), *zip(plan.times, found.times)]:
        assert new[::2] == old[::2]
    assert found.routes[0][1::2] == ((), ())
    assert {(node, day) for day in (1, 3) for node in plan.routes[0][day]} <= {*found.exceptions}


def test_a_second_absence_keeps_the_first():
    instance = generate("R101", customers=15)
    first = cover(instance, solve(instance, "lns", effort=10**6), 1, 2, effort=EFFORT)
    second = cover(instance, first, 2, 2, effort=EFFORT).solution
    check_independently(instance, second)
    assert [week[1] for week in second.routes[:2]] == [(), ()]
    assert len(second.absences) == 2


def test_orders_that_nobody_can_take_are_named(tiny):
    with pytest.raises(SolverError, match="Without driver 1 on day 1.*2 orders") as caught:
        cover(replace(tiny, max_vehicles=2), solve(tiny, "exact"), 1, 1, effort=10**5)
    assert np.count_nonzero(caught.value.attempt.unserved(tiny), axis=0).tolist() == [2, 0]


@pytest.mark.parametrize(
    ("driver", "days", "message"),
    [("Zoe", 1, "no driver 'Zoe'; the drivers are 1 and 2"), (1, 3, "no day 3"), (1, [], "one")],
)
def test_a_mistake_is_named(tiny, driver, days, message):
    with pytest.raises(InputError, match=message):
        cover(tiny, solve(tiny, "exact"), driver, days)


@pytest.fixture
def staffed(tiny):
    """Ann serves A and B, and Bo serves C and D. Cy is free."""
    plan = Solution.from_routes([[[1, 2], [1]], [[3, 4], [4]]])
    return (lambda **terms: with_roster(tiny, **{"ann": {}, "bo": {}, "cy": {}, **terms})), plan


def test_an_absence_may_be_on_the_roster_already(staffed):
    roster, plan = staffed
    covered = cover(roster(ann={"days_off": (0,)}), plan, "ann", 1, effort=10**5).solution
    assert dict(covered.weeks) == {0: ((), (1,)), 1: ((3, 4), (4,)), 2: ((1, 2), ())}


def test_the_rosters_other_days_off_are_covered_too(staffed, caplog):
    roster, plan = staffed
    instance = roster(ann={"days_off": (0,)}, bo={"days_off": (1,)})
    covered = cover(instance, plan, "ann", 1, effort=10**5).solution
    check_independently(instance, covered)
    assert covered.absences == ((0, 0), (1, 1))
    assert "covered too: driver bo on day 2" in caplog.text


def test_orders_that_a_failed_replan_left_out_are_covered(staffed):
    attempt = Solution.from_routes([[[1, 2], []], [[3, 4], [4]]])
    covered = cover(staffed[0](ann={"days_off": (1,)}), attempt, "ann", 2, effort=10**5).solution
    assert covered.exceptions == {(1, 1): 0}
