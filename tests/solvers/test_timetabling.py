from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.optimize import linprog

from convrptw import make_instance
from convrptw.model.changes import retimed_visits, starts_of_service
from convrptw.model.feasibility import violations
from convrptw.model.kpis import route_kpis
from convrptw.model.objective import Objective
from convrptw.model.solution import Solution
from convrptw.model.timetable import weeks_worked
from convrptw.solvers.timetabling import with_times
from tests.model.witnesses import witnessed

A, B, C, D = 1, 2, 3, 4
BEST = Solution.from_routes([[[A, B], [A]], [[C, D], [D]]])


def least_cost(instance, plan, time_cost=1, balance_cost=0, kept=()):
    """Or None. The variables are the longest week, then departures and starts.

    Every two days are compared. The `kept` visits must start as promised.
    """
    bounds, rows, fixed, visits = [(0, None)], [], 0.0, defaultdict(list)
    cost = Counter({0: balance_cost})
    for driver, week in plan.weeks:
        terms = instance.terms(driver)
        worked, ways_home = {0: -1}, 0.0
        for day, route in enumerate(week):
            first, here, busy = len(bounds), 0, 0.0
            bounds.append((terms.ready, None))
            for node in route:
                start = len(bounds)
                bounds.append((instance.opens[node, day], instance.closes[node, day]))
                rows.append(({start - 1: 1, start: -1}, -busy - instance.travel[here, node]))
                visits[node].append(start)
                if (node, day) in kept:
                    time = plan.promised[node, day]
                    rows += [({start: 1}, time), ({start: -1}, -time)]
                here, busy = node, instance.service[node, day]
            if route:
                home = busy + instance.travel[here, 0]
                rows.append(({start: 1}, terms.due - home))
                rows.append(({start: 1, first: -1}, terms.max_duration - home))
                cost.update({start: time_cost, first: -time_cost})
                fixed += time_cost * home
                worked |= {start: 1, first: -1}
                ways_home += home
        rows.append((worked, -ways_home))
    for starts in visits.values():
        rows += [({a: 1, b: -1}, instance.max_arrival_spread) for a, b in permutations(starts, 2)]
    rows = [row for row in rows if row[1] < np.inf]
    dense = [[terms.get(at, 0) for at in range(len(bounds))] for terms, _ in [(cost, 0), *rows]]
    found = linprog(dense[0], dense[1:], [most for _, most in rows], bounds=bounds)
    return found.fun + fixed if found.success else None


def loosened(seed, **size):
    """Wider windows, so that a tighter spread and the shifts decide whether there are times."""
    instance, plan = witnessed(seed, drivers=2, **size)
    rng = np.random.default_rng(seed)
    due = instance.due + rng.choice([30, 1000, 1000])
    spread = rng.choice([0, 0.5, 0.8, 1]) * min(instance.max_arrival_spread, 150)
    changes = {"due": due, "max_arrival_spread": spread if seed % 8 else np.inf}
    return replace(instance, schedule="flexible", **changes), replace(plan, times=())


def test_times_are_found_whenever_there_are_any_and_the_days_are_shortest():
    seen = Counter()
    for seed in range(50):
        instance, plan = loosened(seed)
        least, timed = least_cost(instance, plan), with_times(instance, plan)
        assert (least is None) == bool(violations(instance, plan)), seed
        assert (least is None) == bool(violations(instance, timed)), seed
        if least is not None:
            hours = sum(row.duration for row in route_kpis(instance, timed))
            assert hours == pytest.approx(least, abs=1e-5), seed
        seen[least is None, plan.consistent] += 1
    assert len(seen) == 4 and min(seen.values()) >= 3


def test_the_longest_week_is_least_where_a_spread_limit_ties_drivers():
    """A follows C at 50 and precedes D at 90, so the two drivers share a wait of 20."""
    instance = make_instance(
        travel=10 * (1 - np.eye(5)),
        demand=[[0, 0], [1, 1], [0, 0], [1, 0], [0, 1]],
        capacity=10,
        ready=[0, 0, 0, 50, 90],
        due=[200, 200, 200, 50, 90],
        schedule="flexible",
        max_arrival_spread=0,
    )
    plan = Solution.from_routes([[[C, A], []], [[], [A, D]]], consistent=False)
    balanced = with_times(instance, plan, Objective(balance_cost=1))
    assert weeks_worked(instance, balanced) == pytest.approx([40, 40])
    assert sum(weeks_worked(instance, with_times(instance, plan))) == pytest.approx(80)


@pytest.mark.parametrize("seed", range(48))
def test_the_visits_that_move_agree_with_brute_force(seed):
    instance, plan = loosened(seed, customers=3, days=2)
    if least_cost(instance, plan) is None:
        instance = replace(instance, max_arrival_spread=np.inf)
    rng = np.random.default_rng(seed)
    time_cost, balance_cost = [(0, 0), (1, 0), (0, 2), (0.5, 1)][seed // 3 % 4]
    retime_cost = (0, 4, 50)[seed % 3]
    starts = starts_of_service(instance, with_times(instance, plan))
    promised = {visit: time + rng.choice([-3, 0, 3, 3, 12]) for visit, time in starts.items()}
    plan = replace(plan, promised=promised)
    ranks = []
    for moves in range(len(promised) + 1):
        for kept in combinations(promised, len(promised) - moves):
            if (cost := least_cost(instance, plan, time_cost, balance_cost, kept)) is not None:
                hours = 0 if time_cost or balance_cost else least_cost(instance, plan, kept=kept)
                ranks.append((round(cost + retime_cost * moves, 5), moves, hours))

    timed = with_times(instance, plan, Objective(0, time_cost, balance_cost), retime_cost)
    assert violations(instance, timed) == []
    weeks, moves = weeks_worked(instance, timed), retimed_visits(instance, plan, timed)
    cost = time_cost * sum(weeks) + balance_cost * max(weeks) + retime_cost * moves
    hours = 0 if time_cost or balance_cost else sum(weeks)
    assert (cost, moves, hours) == pytest.approx(min(ranks), abs=1e-4)


def test_by_hand(tiny):
    flexible = replace(tiny, schedule="flexible")
    # Nobody waits. Only the limit makes the second driver leave 10 later on day 2.
    first = (10, 40, 90), (10, 40)
    assert with_times(flexible, BEST).times == (first, ((0, 30, 80), (10, 60)))
    steady = replace(flexible, max_arrival_spread=10.0)
    assert with_times(steady, BEST).times == (first, ((0, 30, 80), (20, 70)))
    assert with_times(tiny, BEST) == BEST


def test_a_malformed_plan_is_left_for_the_check(tiny):
    steady = replace(tiny, schedule="flexible", max_arrival_spread=10.0)
    for week, fault in [([[C, D, 9], [D]], "node 9 is not"), ([[C, D], [D], [A]], "has 3 routes")]:
        plan = with_times(steady, Solution.from_routes([BEST.routes[0], week]))
        assert fault in violations(steady, plan)[0]
