"""The resilience KPIs: how well a plan copes when one driver is absent for one day.

Each route of the plan in turn loses its driver. The plan's other drivers keep their own visits, and
add as many of that route's as they can. No spare driver helps.
"""

from operator import eq
from statistics import fmean

from convrptw.model.instance import Instance, with_orders
from convrptw.model.solution import Route, Solution
from convrptw.planning.uncovered_route import UncoveredRoute, served_nodes
from convrptw.solvers.lns import LargeNeighbourhoodSearch
from convrptw.solvers.protocol import Task
from convrptw.solvers.subproblems.editing import without_routes
from convrptw.solvers.timetabling import with_times

EFFORT_PER_ORDER = 100_000  # for each of the absent driver's orders: about a millisecond


def resilience_kpis(
    instance: Instance, solution: Solution, effort: int = EFFORT_PER_ORDER
) -> dict[str, float]:
    """Measure a valid plan's resilience. A KPI that is undefined for the plan is absent.

    Returns:
        `resilience`, the share of all visits that others can take over; `resilience_full`, the
        share of routes that they can take over entirely; and `resilience_travel`, what a visit
        that is taken over adds to their travel time, on average.
    """
    instance = with_orders(instance, solution.chosen_days(instance))  # no visit changes its day
    plan = with_times(instance, solution)
    takeovers = [
        _take_over(instance, plan, driver, route, day, effort)
        for driver, week in plan.weeks
        for day, route in enumerate(week)
        if route
    ]
    if not takeovers:
        return {}
    visits, taken, added_travel = zip(*takeovers)
    kpis = {
        "resilience": sum(taken) / sum(visits),
        "resilience_full": fmean(map(eq, taken, visits)),
    }
    if any(taken):
        kpis["resilience_travel"] = sum(added_travel) / sum(taken)
    return kpis


def _take_over(
    instance: Instance, plan: Solution, absent: int, route: Route, day: int, effort: int
) -> tuple[int, int, float]:
    """Return the route's number of visits, how many the others take over, and the travel added."""
    team = [
        id_
        for id_, week in plan.weeks
        if any(week) and id_ != absent and (id_, day) not in plan.absences
    ]
    rest = without_routes(plan, lambda id_, its_day: id_ == absent and its_day == day)
    uncovered = UncoveredRoute(Task(instance), rest, route, day)
    # With a population of 1, the LNS anneals a single plan and crosses none.
    lns = LargeNeighbourhoodSearch(effort=effort * len(route), population=1)
    # This has the team's routes on that day alone, as `other_routes` has them before the takeover.
    day_plan = uncovered.insert_visits(team, lns.solve)
    taken = len(set(route).intersection(served_nodes(day_plan)))
    added_travel = day_plan.travel_time(instance) - uncovered.other_routes.travel_time(instance)
    return len(route), taken, added_travel if taken else 0.0
