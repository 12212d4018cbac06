from collections import Counter, defaultdict
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linprog

from convrptw.model.feasibility import violations
from convrptw.model.kpis import route_kpis
from convrptw.model.solution import Solution
from convrptw.solvers.timetabling import with_times
from tests.model.witnesses import witnessed

A, B, C, D = 1, 2, 3, 4
BEST = Solution.from_routes([[[A, B], [A]], [[C, D], [D]]])


def least_hours(instance, plan):
    """Or None. The variables are departures and starts, and every two days are compared."""
    bounds, rows, cost, fixed, visits = [], [], Counter(), 0.0, defaultdict(list)
    for driver, week in plan.weeks:
        terms = instance.terms(driver)
        for day, route in enumerate(week):
            first, here, busy = len(bounds), 0, 0.0
            bounds.append((terms.ready, None))
            for node in route:
                start = len(bounds)
                bounds.append((instance.opens[node, day], instance.closes[node, day]))
                rows.append(({start - 1: 1, start: -1}, -busy - instance.travel[here, node]))
                visits[node].append(start)
                here, busy = node, instance.service[node, day]
            if route:
                home = busy + instance.travel[here, 0]
                rows.append(({start: 1}, terms.due - home))
                rows.append(({start: 1, first: -1}, terms.max_duration - home))
                cost.update({start: 1, first: -1})
                fixed += home
    for starts in visits.values():
        rows += [({a: 1, b: -1}, instance.max_arrival_spread) for a, b in permutations(starts, 2)]
    rows = [row for row in rows if row[1] < np.inf]
    dense = [[terms.get(at, 0) for at in range(len(bounds))] for terms, _ in [(cost, 0), *rows]]
    found = linprog(dense[0], dense[1:], [most for _, most in rows], bounds=bounds)
    return found.fun + fixed if found.success else None


def loosened(seed):
    """Wider windows, so that a tighter spread and the shifts decide whether there are times."""
    instance, plan = witnessed(seed, drivers=2)
    rng = np.random.default_rng(seed)
    due = instance.due + rng.choice([30, 1000, 1000])
    spread = rng.choice([0, 0.5, 0.8, 1]) * min(instance.max_arrival_spread, 150)
    changes = {"due": due, "max_arrival_spread": spread if seed % 8 else np.inf}
    return replace(instance, schedule="flexible", **changes), replace(plan, times=())


def test_times_are_found_whenever_there_are_any_and_the_days_are_shortest():
    seen = Counter()
    for seed in range(50):
        instance, plan = loosened(seed)
        least, timed = least_hours(instance, plan), with_times(instance, plan)
        assert (least is None) == bool(violations(instance, plan)), seed
        assert (least is None) == bool(violations(instance, timed)), seed
        if least is not None:
            hours = sum(row.duration for row in route_kpis(instance, timed))
            assert hours == pytest.approx(least, abs=1e-5), seed
        seen[least is None, plan.consistent] += 1
    assert len(seen) == 4 and min(seen.values()) >= 3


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
