"""PyVRP on a template of all customers, then on each driver's days with the assignment fixed."""

from time import perf_counter

import pyvrp

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from experiments.peers.pyvrp_search import build, minimise, routes_of, shorten
from experiments.peers.scaling import Scaled

TEMPLATE_SHARE = 0.9  # of the time; single routes need little


def solve(instance: Instance, seconds: float) -> Solution | None:
    scaled = Scaled.of(instance)
    customers = scaled.customers
    data = build(scaled, customers, scaled.days, vehicles=len(customers))
    deadline = perf_counter() + seconds
    template = minimise(data, TEMPLATE_SHARE * seconds)
    if template is None:
        return None
    weeks = [
        [scaled.visits(route, day) for day in scaled.days]
        for route in routes_of(template, customers)
    ]
    trips = [(week, day) for week in weeks for day in scaled.days if len(week[day]) > 1]
    for done, (week, day) in enumerate(trips):
        now = perf_counter()
        week[day] = _reordered(scaled, week[day], day, now + (deadline - now) / (len(trips) - done))
    return Solution.from_routes(weeks)


def _reordered(scaled: Scaled, route: list[int], day: int, deadline: float) -> list[int]:
    data = build(scaled, route, [day], vehicles=1)
    plan = shorten(data, pyvrp.Solution(data, [list(range(len(route)))]), deadline)
    return route if plan is None else routes_of(plan, route)[0]
